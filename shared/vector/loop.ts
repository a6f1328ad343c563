import { addressOf, CHUNK, memory, workspace } from './memory.ts';
import { type Program, translate } from './translate.ts';
import { ADDRESS_BIAS, instantiate } from './wasm.ts';

type Numbers = Float64Array | Int32Array | Uint8Array;

/** What the names in a loop's source stand for. */
export type Bindings = Readonly<Record<string, number | Numbers | undefined>>;

/** Runs over the first `rows` rows of its columns, and gives its sums. A name is looked for in `bindings`, then in `more`. */
export type VectorLoop<Sum extends string = never> = (
  rows: number,
  bindings: Bindings,
  more?: Bindings,
) => Record<Sum, number>;

type Bound = (name: string) => Bindings[string];

/** A loop as it runs when each of its columns lies at one of `addresses`, or has none and is copied. */
interface Variant extends Program {
  addresses: (number | undefined)[];
  run(from: number, to: number): void;
}

interface Loop {
  stages: readonly string[];
  columns: string[];
  /** Block after block borrows its columns in the same order, so there are few. The latest is first. */
  variants: Variant[];
}

/** WebAssembly is optimized once it has run for a while, so a loop that is asked for again should be the same one. */
const loops = new Map<string, Loop>();
const MOST_LOOPS = 500;
const MOST_VARIANTS = 16;

/**
 * A loop over columns, run as WebAssembly on two rows at a time, at about a fifth of the cost of the same loop in
 * JavaScript. Its body is written in a small part of JavaScript:
 *
 * - `const name = value;`, `column[row] = value;` and `sum += value;`, with each sum named once
 * - a value is made of numbers, names, `column[row]`, `table[index]`, `+ - * /` and `condition ? value : value`
 * - a condition is made of `< <= > >= === !== && ||`, and may be named, but is no number
 * - the functions are `floor`, `sqrt`, `log`, `exp`, `min` and `max`
 *
 * It differs from JavaScript in that an index is held within its table, `min` and `max` pass over a second argument
 * that is NaN, and `exp` may be a few units out in the last place. Tables are copied on each call, so keep them short.
 *
 * A long body runs faster in several `stages`, each of which passes over the rows in turn and knows the earlier names.
 */
export function vectorLoop<Sum extends string = never>(...stages: string[]): VectorLoop<Sum> {
  let loop: Loop | undefined;
  return (rows, bindings, more) => {
    loop ??= loopOf(stages);
    const bound: Bound = (name) => bindings[name] ?? more?.[name];
    return runLoop(variantFor(loop, rows, bound), rows, bound);
  };
}

function loopOf(stages: readonly string[]): Loop {
  const key = JSON.stringify(stages);
  let loop = loops.get(key);
  if (!loop) {
    const { reads, writes } = translate(stages, new Map());
    loop = { stages, columns: [...new Set([...reads, ...writes])].map(({ name }) => name), variants: [] };
    if (loops.size >= MOST_LOOPS) loops.clear();
    loops.set(key, loop);
  }
  return loop;
}

/** An address that is written into the code costs no register and no addition. */
function variantFor({ stages, columns, variants }: Loop, rows: number, bound: Bound): Variant {
  const addresses = columns.map((name) => {
    const column = arrayNamed(name, bound, rows);
    return column.length === rows ? addressOf(column) : undefined;
  });
  const known = variants.find((variant) => addresses.every((address, at) => address === variant.addresses[at]));
  if (known) return known;
  const program = translate(stages, new Map(columns.map((name, at) => [name, addresses[at]])));
  variants.unshift({ ...program, addresses, run: instantiate(program.routine, memory) });
  variants.splice(MOST_VARIANTS);
  return variants[0];
}

function runLoop(loop: Variant, rows: number, bound: Bound): Record<string, number> {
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
  const space = workspace();
  if (end > space.length) throw new RangeError('a vector loop has more columns than its memory holds');
  let free = end;
  for (const { name, address } of tables) {
    const table = arrayNamed(name, bound, 1);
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
