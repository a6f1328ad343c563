import {
  type Column,
  Dictionary,
  isText,
  missingNumbers,
  numbersOf,
  type Table,
  type TextColumn,
  textOf,
} from './table.ts';

/** A table, and for each row of a result the row to take from it, or -1. */
export interface Layer {
  table: Table;
  rows: Int32Array;
}

/** For each row, the value from the first layer that has one. It is text if any layer's column is. */
export function coalesce(name: string, layers: readonly Layer[]): Column {
  const present = layers.filter(({ table }) => table.columns.has(name));
  const hasText = present.some(({ table }) => isText(table.columns.get(name) as Column));
  if (!hasText) return firstNumbers(name, layers);
  const texts = present.map(({ table, rows }) => ({ rows, text: textOf(table, name) }));
  return coalesceText(texts, layers[0].rows.length);
}

/** The same, as numbers. */
export function firstNumbers(name: string, layers: readonly Layer[]): Float64Array {
  const present = layers.filter(({ table }) => table.columns.has(name));
  const [first, ...others] = present.map(({ table, rows }) => ({ rows, numbers: numbersOf(table, name) }));
  if (!first) return missingNumbers(layers[0].rows.length);
  const { rows, numbers } = first;
  const result = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    let value = rows[at] < 0 ? Number.NaN : numbers[rows[at]];
    for (let layer = 0; Number.isNaN(value) && layer < others.length; layer++) {
      const row = others[layer].rows[at];
      if (row >= 0) value = others[layer].numbers[row];
    }
    result[at] = value;
  }
  return result;
}

function coalesceText(layers: readonly { text: TextColumn; rows: Int32Array }[], length: number): TextColumn {
  const dictionary = new Dictionary();
  const codes = new Int32Array(length).fill(-1);
  for (const [depth, { text, rows }] of layers.entries()) {
    const recoded = new Int32Array(text.values.length).fill(-1);
    // The first layer fills most rows, so after it the built-in search finds the others.
    for (let at = 0; at >= 0 && at < length; at = depth === 0 ? at + 1 : codes.indexOf(-1, at + 1)) {
      const code = codes[at] < 0 && rows[at] >= 0 ? text.codes[rows[at]] : -1;
      if (code < 0) continue;
      if (recoded[code] < 0) recoded[code] = dictionary.codeOf(text.values[code]);
      codes[at] = recoded[code];
    }
  }
  return { codes, values: dictionary.values };
}
