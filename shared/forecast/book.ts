import type { ClosedMonth } from '../ledger/closed-month.ts';
import { noMonths, type Portfolio } from '../ledger/portfolio.ts';
import type { Shard } from '../loan/shard.ts';
import { activeLoans } from '../loan/status.ts';
import type { HazardModel } from '../models/model.ts';
import { sliceRows } from '../table/rows.ts';
import type { Table } from '../table/table.ts';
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
export function* runsOf(loans: Table): Generator<{ first: number; run: Table }> {
  const { length } = loans.ids;
  for (let first = 0; first < length; first += CHUNK) {
    yield { first, run: sliceRows(loans, first, Math.min(first + CHUNK, length)) };
  }
}

/** The loans of one shard that are active at the end of the latest month. */
export async function bookOf(portfolio: Portfolio, shard: Shard, columns: readonly string[]): Promise<Table> {
  return activeLoans(await portfolio.snapshot(forecastMonth(portfolio), shard, [...new Set(columns)]));
}
