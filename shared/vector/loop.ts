import { CHUNK, memory, workspace } from './memory.ts';
import { type Program, translate } from './translate.ts';
import { ADDRESS_BIAS, instantiate } from './wasm.ts';

type Numbers = Float64Array | Int32Array;

/** What the names in a loop's source stand for. */
export type Bindings = Readonly<Record<string, number | Numbers | undefined>>;

/** Runs over the first `rows` rows of its columns, and gives its sums. A name is looked for in `bindings`, then in `more`. */
export type VectorLoop<Sum extends string = never> = (
  rows: number,
  bindings: Bindings,
  more?: Bindings,
) => Record<Sum, number>;

type Bound = (name: string) => Bindings[string];

interface Compiled extends Program {
  run(from: number, to: number): void;
}

/** WebAssembly is optimized once it has run for a while, so a loop that is asked for again should be the same one. */
const compiled = new Map<string, Compiled>();
const MOST_KEPT = 500;

/**
 * A loop over columns, run as WebAssembly on two rows at a time, at about a fifth of the cost of the same loop in
 * JavaScript. `source` is its body, in a small part of JavaScript:
 *
 * - `const name = value;`, `column[row] = value;` and `sum += value;`, with each sum named once
 * - a value is made of numbers, names, `column[row]`, `table[index]`, `+ - * /` and `condition ? value : value`
 * - a condition is made of `< <= > >= === !== && ||`, and may be named, but is no number
 * - the functions are `floor`, `sqrt`, `log`, `exp`, `min` and `max`
 *
 * It differs from JavaScript in that an index is held within its table, `min` and `max` pass over a second argument
 * that is NaN, and `exp` may be a few units out in the last place. Tables are copied on each call, so keep them short.
 */
export function vectorLoop<Sum extends string = never>(source: string): VectorLoop<Sum> {
  let loop: Compiled | undefined;
  return (rows, bindings, more) => {
    loop ??= compile(source);
    return runLoop(loop, rows, (name) => bindings[name] ?? more?.[name]);
  };
}

function compile(source: string): Compiled {
  let loop = compiled.get(source);
  if (!loop) {
    const program = translate(source);
    loop = { ...program, run: instantiate(program.routine, memory) };
    if (compiled.size >= MOST_KEPT) compiled.clear();
    compiled.set(source, loop);
  }
  return loop;
}

function runLoop(loop: Compiled, rows: number, bound: Bound): Record<string, number> {
  const space = placeConstants(loop, bound);
  const sums: Record<string, number> = {};
  for (const { name } of loop.sums) sums[name] = 0;
  for (let first = 0; first < rows; first += CHUNK) {
    const count = Math.min(rows - first, CHUNK);
    for (const { name, address } of loop.reads) {
      const column = arrayNamed(name, bound, rows);
      space.set(column.length === count ? column : column.subarray(first, first + count), address);
    }
    const paired = count - (count % 2);
    if (paired > 0) {
      loop.run(0, 8 * paired);
      for (const { name, address } of loop.sums) sums[name] += space[address] + space[address + 1];
    }
    if (paired < count) {
      // The last row is paired with whatever lies after it.
      loop.run(8 * paired, 8 * count);
      for (const { name, address } of loop.sums) sums[name] += space[address];
    }
    for (const { name, address } of loop.writes) {
      arrayNamed(name, bound, rows).set(space.subarray(address, address + count), first);
    }
  }
  return sums;
}

/** Puts in the memory what is the same for all rows. */
function placeConstants({ tables, numbers, end }: Program, bound: Bound): Float64Array {
  let space = workspace(end);
  let free = end;
  for (const { name, address } of tables) {
    const table = arrayNamed(name, bound, 1);
    space = workspace(free + table.length);
    space.set(table, free);
    space[address] = ADDRESS_BIAS + free;
    space[address + 1] = table.length - 1;
    free += table.length;
  }
  for (const { name, address } of numbers) {
    const value = bound(name);
    if (typeof value !== 'number') throw new TypeError(`a vector loop needs a number for "${name}"`);
    space[address] = value;
  }
  return space;
}

function arrayNamed(name: string, bound: Bound, least: number): Numbers {
  const array = bound(name);
  if (typeof array === 'object' && array.length >= least) return array;
  throw new TypeError(`a vector loop needs an array of at least ${least} for "${name}"`);
}
