import { viewOf } from '../table/ids.ts';

/** Parquet stores small whole numbers as runs: one value repeated, or groups of eight packed into `width` bits each. */
const GROUP = 8;
/** A shorter repeat saves less than the two headers that it takes to break a packed run. */
const SHORTEST_REPEAT = 32;
/** Seven spare bits and a value must fit in 31. */
const MOST_BITS = 24;

export function bitsFor(count: number): number {
  return Math.max(32 - Math.clz32(Math.max(count, 1) - 1), 1);
}

function headerOf(count: number, isPacked: boolean): number[] {
  const bytes: number[] = [];
  let rest = 2 * count + (isPacked ? 1 : 0);
  for (; rest > 0x7f; rest >>>= 7) bytes.push(0x80 | (rest & 0x7f));
  return [...bytes, rest];
}

/** What `encodeRuns` makes of many bits that are all the same. */
export function repeatedBit(bit: 0 | 1, count: number): Uint8Array {
  return Uint8Array.of(...headerOf(count, false), bit);
}

export function encodeRuns(values: Int32Array, width: number): Uint8Array {
  const { length } = values;
  const bytes = new Uint8Array(Math.ceil(length / GROUP) * (width + 1) + 16);
  let size = 0;
  const header = (count: number, isPacked: boolean) => {
    for (const byte of headerOf(count, isPacked)) bytes[size++] = byte;
  };
  const pack = (from: number, to: number) => {
    if (from === to) return;
    const groups = Math.ceil((to - from) / GROUP);
    header(groups, true);
    packBits(values, from, to, width, bytes, size);
    size += groups * width;
  };

  let unwritten = 0;
  for (let at = 0; at + SHORTEST_REPEAT <= length; ) {
    const end = values[at] === values[at + SHORTEST_REPEAT - 1] ? endOfRepeat(values, at, width) : at;
    if (end - at < SHORTEST_REPEAT) {
      at += GROUP;
      continue;
    }
    pack(unwritten, at);
    header(end - at, false);
    for (let shift = 0; shift < width; shift += 8) bytes[size++] = values[at] >>> shift;
    at = end;
    unwritten = end;
  }
  pack(unwritten, length);
  return bytes.subarray(0, size);
}

function endOfRepeat(values: Int32Array, start: number, width: number): number {
  const value = values[start];
  if (width === 1) {
    // A single bit has only one other value, and the built-in search is quicker than a loop.
    const other = values.indexOf(1 - value, start);
    return other < 0 ? values.length : other;
  }
  let end = start + 1;
  while (end < values.length && values[end] === value) end++;
  return end;
}

function packBits(values: Int32Array, from: number, to: number, width: number, bytes: Uint8Array, start: number) {
  let size = start;
  let pending = 0;
  let bits = 0;
  for (let at = from; at < to; at++) {
    pending |= values[at] << bits;
    for (bits += width; bits >= 8; bits -= 8) {
      bytes[size++] = pending;
      pending >>= 8;
    }
  }
  if (bits > 0) bytes[size] = pending;
}

/** Fills `values`. It throws when the bytes run out first, or when a value is `limit` or more. */
export function decodeRuns(bytes: Uint8Array, width: number, limit: number, values: Int32Array): void {
  if (width > MOST_BITS) throw new RangeError(`A run has values of ${width} bits`);
  // Padded, so that the last value can be read as a whole word too.
  const padded = new Uint8Array(bytes.length + 4);
  padded.set(bytes);
  const view = viewOf(padded);
  let position = 0;
  for (let filled = 0; filled < values.length; ) {
    let header = 0;
    for (let shift = 0, byte = 0x80; byte > 0x7f; shift += 7) {
      byte = view.getUint8(position++);
      header |= (byte & 0x7f) << shift;
    }
    const isPacked = (header & 1) === 1;
    const end = Math.min(filled + (header >>> 1) * (isPacked ? GROUP : 1), values.length);
    const largest = unpackBits(view, position, width, values, filled, isPacked ? end : filled + 1);
    if (!isPacked) values.fill(largest, filled, end);
    position += Math.ceil((width * (isPacked ? end - filled : 1)) / 8);
    if (end === filled || position > bytes.length || largest >= limit) throw new RangeError('A run is damaged');
    filled = end;
  }
}

/** Gives the largest value. */
function unpackBits(view: DataView, start: number, width: number, values: Int32Array, from: number, to: number) {
  const mask = (1 << width) - 1;
  let largest = 0;
  for (let at = from, bit = 0; at < to; at++, bit += width) {
    const value = (view.getInt32(start + (bit >>> 3), true) >>> (bit & 7)) & mask;
    values[at] = value;
    if (value > largest) largest = value;
  }
  return largest;
}
