import { compareIds } from '../table/ids.ts';
import { numbersOf, type Table, textOf } from '../table/table.ts';
import { compareText } from './order.ts';
import { ACTIVE, REMOVED, SET_ASIDE, statusesOf } from './status.ts';

/** For each loan of a month, its row in last month's snapshot and its row on the tapes; -1 for none. */
export interface Pairs {
  before: Int32Array;
  now: Int32Array;
}

/**
 * Joins two tables in snapshot order. Every loan that was active gets a pair, and so does every new active one.
 * Where sources share their ids and several report a loan, `statuses` may be changed to set its row aside.
 */
export function pairLoans(previous: Table, rows: Table, statuses: Int32Array, sharedIds: boolean): Pairs {
  const previousSource = textOf(previous, 'source');
  const previousStatuses = statusesOf(previous);
  const source = textOf(rows, 'source');
  const balance = numbersOf(rows, 'balance');
  const names = [...previousSource.values, ...source.values].sort(compareText);
  const [previousRanks, ranks] = [previousSource, source].map(({ values }) =>
    values.map((name) => names.indexOf(name)),
  );
  const compare = (loan: number, row: number): number => {
    if (loan >= previous.ids.length) return 1;
    if (row >= rows.ids.length) return -1;
    const order = compareIds(previous.ids, loan, rows.ids, row);
    return order !== 0 || sharedIds ? order : previousRanks[previousSource.codes[loan]] - ranks[source.codes[row]];
  };
  const isSameId = (row: number, other: number) =>
    row < rows.ids.length && compareIds(rows.ids, row, rows.ids, other) === 0;

  const before = new Int32Array(previous.ids.length + rows.ids.length);
  const now = new Int32Array(before.length);
  let count = 0;
  let loan = 0;
  let row = 0;
  while (loan < previous.ids.length || row < rows.ids.length) {
    if (loan < previous.ids.length && previousStatuses[loan] !== ACTIVE) {
      loan++;
      continue;
    }
    const order = compare(loan, row);
    let chosen = -1;
    if (order >= 0) {
      chosen = row++;
      while (sharedIds && isSameId(row, chosen)) chosen = preferredRow(chosen, row++, statuses, balance);
    }
    if (order > 0 && statuses[chosen] !== ACTIVE) continue;
    before[count] = order <= 0 ? loan++ : -1;
    now[count++] = chosen;
  }
  return { before: before.subarray(0, count), now: now.subarray(0, count) };
}

/** A loan that moves ends at one source and goes on at another: the row that keeps it alive is the one that counts. */
function preferredRow(one: number, other: number, statuses: Int32Array, balance: Float64Array): number {
  if (statuses[one] === ACTIVE && statuses[other] === ACTIVE && !Object.is(balance[one], balance[other])) {
    statuses[one] = SET_ASIDE;
    return one;
  }
  const precedence = [REMOVED, undefined, SET_ASIDE, ACTIVE];
  const rank = (row: number) => precedence.indexOf(precedence.includes(statuses[row]) ? statuses[row] : undefined);
  return rank(other) > rank(one) ? other : one;
}
