import { CHUNK } from './memory.ts';

/** Columns of `CHUNK` rows. The first `lent` are in use. */
const kept: Float64Array[] = [];
let lent = 0;
let isRecycling = false;

/**
 * Runs `work`, and then takes back the columns that `newColumn` gave it, so nothing may hold them afterwards. Fresh
 * memory costs as much as several passes over it, and a block of loans needs dozens of columns.
 */
export function recycling(work: () => void): void {
  const before = { lent, isRecycling };
  isRecycling = true;
  try {
    work();
  } finally {
    ({ lent, isRecycling } = before);
  }
}

/** A column of zeros. */
export function newColumn(length: number): Float64Array {
  if (!isRecycling || length !== CHUNK) return new Float64Array(length);
  kept[lent] ??= new Float64Array(CHUNK);
  return kept[lent++].fill(0);
}

export function copyOf(column: Float64Array): Float64Array {
  const copy = newColumn(column.length);
  copy.set(column);
  return copy;
}
