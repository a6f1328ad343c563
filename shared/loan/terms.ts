import type { Month } from '../calendar/month.ts';
import { coalesce, firstNumbers, type Layer } from '../table/coalesce.ts';
import { concatIds, idAt, idStrings, takeIds } from '../table/ids.ts';
import { numbersOf, type Table, textOf } from '../table/table.ts';
import { AMORTIZATIONS, SNAPSHOT_COLUMNS } from './columns.ts';
import type { Pairs } from './pairing.ts';
import { ANNUITY } from './schedule.ts';
import { ACTIVE, positionsIn } from './status.ts';

const TERMS = ['source', 'rate', 'origination', 'maturity', 'term', 'amortization'];
const NOT_ATTRIBUTES = new Set([...Object.keys(SNAPSHOT_COLUMNS), 'line', 'set_aside', 'rounded', 'months_delinquent']);

/** Loan data without a month, with each loan's row by source and id. */
export interface StaticData {
  table: Table;
  rows: Map<string, Map<string, number>>;
}

/** `table` has a `source` column. A later row for a loan replaces an earlier one. */
export function indexStaticData(table: Table): StaticData {
  const source = textOf(table, 'source');
  const setAside = numbersOf(table, 'set_aside');
  const rows = new Map(source.values.map((name) => [name, new Map<string, number>()]));
  idStrings(table.ids).forEach((id, row) => {
    if (setAside[row] !== 1) rows.get(source.values[source.codes[row]])?.set(id, row);
  });
  return { table, rows };
}

export interface Sides extends Pairs {
  previous: Table;
  rows: Table;
  statuses: Int32Array;
}

/**
 * Each paired loan's terms and attributes. A value comes from the loan's active row, else from last month, else for
 * a new loan from static data. A row that reports an exit often has blanks and zeros, so it is not read.
 */
export function termsOf({ previous, rows, statuses, before, now }: Sides, statics: StaticData, month: Month): Table {
  const { length } = now;
  const idRow = new Int32Array(length);
  const activeRow = new Int32Array(length);
  const staticRow = new Int32Array(length).fill(-1);
  const source = textOf(rows, 'source');
  for (let loan = 0; loan < length; loan++) {
    const row = now[loan];
    idRow[loan] = row < 0 ? before[loan] : previous.ids.length + row;
    activeRow[loan] = row >= 0 && statuses[row] === ACTIVE ? row : -1;
    if (before[loan] < 0)
      staticRow[loan] = statics.rows.get(source.values[source.codes[row]])?.get(idAt(rows.ids, row)) ?? -1;
  }
  const ids = takeIds(concatIds([previous.ids, rows.ids]), idRow);
  const layers: Layer[] = [
    { table: rows, rows: activeRow },
    { table: previous, rows: before },
    { table: statics.table, rows: staticRow },
  ];
  const attributes = layers
    .flatMap(({ table }) => [...table.columns.keys()])
    .filter((name) => !NOT_ATTRIBUTES.has(name));
  const names = new Set([...TERMS, ...attributes.sort()]);
  const loans: Table = { ids, columns: new Map([...names].map((name) => [name, coalesce(name, layers)])) };

  if (layers.some(({ table }) => table.columns.has('months_delinquent'))) {
    const unreported = { table: previous, rows: new Int32Array(length).fill(-1) };
    for (let loan = 0; loan < length; loan++) if (activeRow[loan] < 0) unreported.rows[loan] = before[loan];
    loans.columns.set('months_delinquent', coalesce('months_delinquent', [layers[0], unreported]));
  }
  const codes = positionsIn(AMORTIZATIONS, loans, 'amortization', ANNUITY);
  loans.columns.set('amortization', { codes, values: [...AMORTIZATIONS] });
  completeDates(loans, layers[0], layers[1], month);
  completeRates(loans, month);
  return loans;
}

function completeDates(loans: Table, tape: Layer, last: Layer, month: Month): void {
  const origination = numbersOf(loans, 'origination');
  const maturity = numbersOf(loans, 'maturity');
  const term = numbersOf(loans, 'term');
  const nextReset = numbersOf(loans, 'next_reset');
  const statedMaturity = firstNumbers('maturity', [tape]);
  const statedReset = firstNumbers('next_reset', [tape]);
  const lastTerm = firstNumbers('term', [last]);
  const age = new Float64Array(term.length);
  for (let loan = 0; loan < age.length; loan++) {
    const termChanged = Math.abs(term[loan] - lastTerm[loan]) > 0 && Number.isNaN(statedMaturity[loan]);
    if (termChanged || Number.isNaN(maturity[loan])) maturity[loan] = origination[loan] + term[loan];
    if (Number.isNaN(term[loan])) term[loan] = maturity[loan] - origination[loan];
    if (nextReset[loan] < month && Number.isNaN(statedReset[loan])) nextReset[loan] = Number.NaN;
    age[loan] = month - origination[loan];
  }
  loans.columns.set('age', age);
}

function completeRates(loans: Table, month: Month): void {
  const origination = numbersOf(loans, 'origination');
  const rate = numbersOf(loans, 'rate');
  const originalRate = numbersOf(loans, 'original_rate');
  for (let loan = 0; loan < rate.length; loan++) {
    if (Number.isNaN(rate[loan])) rate[loan] = originalRate[loan];
    if (Number.isNaN(originalRate[loan]) && month - origination[loan] <= 1) originalRate[loan] = rate[loan];
  }
  loans.columns.set('original_rate', originalRate);
}
