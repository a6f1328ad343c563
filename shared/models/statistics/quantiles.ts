export function finiteOf(values: Float64Array): Float64Array {
  const finite = new Float64Array(values.length);
  let count = 0;
  for (let row = 0; row < values.length; row++) if (Number.isFinite(values[row])) finite[count++] = values[row];
  return finite.subarray(0, count);
}

/** Quantiles of the finite values, interpolated as R does by default. NaN when there are none. */
export function quantiles(values: Float64Array, shares: readonly number[]): number[] {
  const sorted = finiteOf(values).sort();
  return shares.map((share) => {
    const position = share * (sorted.length - 1);
    const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
    return below + (position - Math.floor(position)) * (above - below);
  });
}
