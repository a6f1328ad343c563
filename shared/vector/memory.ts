/** Rows that a loop takes at a time: few enough that its columns stay in the processor's cache. */
export const CHUNK = 1024;

/** The memory begins with e to the power of each 64th between these, where it has become 0 and Infinity. */
export const POWERS = { least: -746, most: 710 };

/** The first address that a loop may use. */
export const FIRST_FREE = 64 * (POWERS.most - POWERS.least + 1);

const NUMBERS_IN_PAGE = 8192;

/** A page costs nothing until it is used, while growing slows every typed array of the thread from then on. */
const FIRST_PAGES = 256;

/** All loops of a thread work in one memory, and keep nothing there between calls. */
export const memory = new WebAssembly.Memory({ initial: FIRST_PAGES });

let numbers = new Float64Array(0);

/** The memory as numbers, at least `length` of them. */
export function workspace(length: number): Float64Array {
  if (length <= numbers.length) return numbers;
  const isNew = numbers.length === 0;
  const lacking = length - memory.buffer.byteLength / 8;
  if (lacking > 0) memory.grow(Math.ceil(lacking / NUMBERS_IN_PAGE));
  numbers = new Float64Array(memory.buffer);
  if (isNew) for (let step = 0; step < FIRST_FREE; step++) numbers[step] = Math.exp(POWERS.least + step / 64);
  return numbers;
}
