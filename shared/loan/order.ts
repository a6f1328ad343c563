import { compareIds, type Ids } from '../table/ids.ts';
import { takeRows } from '../table/rows.ts';
import { type Table, textOf } from '../table/table.ts';

export function compareText(one: string, other: string): number {
  if (one === other) return 0;
  return one < other ? -1 : 1;
}

/** Whether the ids are in order, with none twice. */
export function isAscending(ids: Ids): boolean {
  for (let row = 1; row < ids.length; row++) if (compareIds(ids, row - 1, ids, row) >= 0) return false;
  return true;
}

/** In the order of snapshots: by id, then source. Equal rows keep their order. */
export function sortByLoan(table: Table): Table {
  const { ids } = table;
  if (isAscending(ids)) return table;
  const { codes, values } = textOf(table, 'source');
  const order = Array.from({ length: ids.length }, (_, row) => row);
  order.sort(
    (one, other) =>
      compareIds(ids, one, ids, other) ||
      (codes[one] === codes[other] ? 0 : compareText(values[codes[one]], values[codes[other]])),
  );
  return takeRows(table, new Int32Array(order));
}
