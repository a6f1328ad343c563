/** Numbers as a dictionary: `values[codes[row]]`, with a code of -1 for NaN. The values are in order of first use. */
export interface DistinctNumbers {
  codes: Int32Array;
  values: Float64Array;
}

/** Undefined when there are more than `most` values. */
export function distinctNumbers(numbers: Float64Array): DistinctNumbers;
export function distinctNumbers(numbers: Float64Array, most: number): DistinctNumbers | undefined;
export function distinctNumbers(numbers: Float64Array, most = numbers.length): DistinctNumbers | undefined {
  const words = new Int32Array(numbers.buffer, numbers.byteOffset, 2 * numbers.length);
  const codes = new Int32Array(numbers.length);
  const values = new Float64Array(most);
  const valueWords = new Int32Array(values.buffer);
  // Open addressing, at most half full. A slot holds a code plus one.
  const bits = 33 - Math.clz32(most);
  const slots = new Int32Array(1 << bits);
  const mask = slots.length - 1;
  let count = 0;
  let code = -1;
  let low = 0;
  let high = 0;
  for (let row = 0; row < codes.length; row++) {
    const isRepeat = words[2 * row] === low && words[2 * row + 1] === high && row > 0;
    if (!isRepeat) {
      low = words[2 * row];
      high = words[2 * row + 1];
      let slot = Math.imul(low ^ high ^ (high >>> 15), 0x9e3779b1) >>> (32 - bits);
      for (code = slots[slot] - 1; code >= 0; code = slots[slot] - 1) {
        if (valueWords[2 * code + 1] === high && valueWords[2 * code] === low) break;
        slot = (slot + 1) & mask;
      }
      if (code < 0 && !Number.isNaN(numbers[row])) {
        if (count === most) return undefined;
        code = count++;
        values[code] = numbers[row];
        slots[slot] = count;
      }
    }
    codes[row] = code;
  }
  return { codes, values: values.subarray(0, count) };
}
