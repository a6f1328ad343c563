import type { ClosedMonth } from '../ledger/closed-month.ts';
import { noMonths, type Portfolio } from '../ledger/portfolio.ts';
import type { Shard } from '../loan/shard.ts';
import { activeLoans } from '../loan/status.ts';
import type { HazardModel } from '../models/model.ts';
import { type Column, isText, type Table } from '../table/table.ts';
import { CHUNK } from '../vector/memory.ts';
import { PROJECTED_COLUMNS } from './cohort.ts';

/** The month that forecasts and valuations start from. */
export function forecastMonth(portfolio: Portfolio): ClosedMonth {
  const month = portfolio.months.at(-1);
  if (month) return month;
  throw noMonths(portfolio.name);
}

export function columnsFor(model: HazardModel): string[] {
  return [...new Set([...PROJECTED_COLUMNS, ...model.columns])];
}

export function withColumns(loans: Table, names: readonly string[]): Table {
  return { ids: loans.ids, columns: new Map([...loans.columns].filter(([name]) => names.includes(name))) };
}

/** The loans a block at a time, in their own order, each with its first row. No column is copied. */
export function* runsOf({ ids, columns }: Table): Generator<{ first: number; run: Table }> {
  for (let first = 0; first < ids.length; first += CHUNK) {
    const end = Math.min(first + CHUNK, ids.length);
    const cut = (column: Column): Column =>
      isText(column) ? { ...column, codes: column.codes.subarray(first, end) } : column.subarray(first, end);
    const own = new Map([...columns].map(([name, column]) => [name, cut(column)]));
    yield { first, run: { ids: ids.slice(first, end), columns: own } };
  }
}

/** The loans of one shard that are active at the end of the latest month. */
export async function bookOf(portfolio: Portfolio, shard: Shard, columns: readonly string[]): Promise<Table> {
  return activeLoans(await portfolio.snapshot(forecastMonth(portfolio), shard, [...new Set(columns)]));
}
