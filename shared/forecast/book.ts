import type { ClosedMonth } from '../ledger/closed-month.ts';
import { noMonths, type Portfolio } from '../ledger/portfolio.ts';
import type { Shard } from '../loan/shard.ts';
import { activeLoans } from '../loan/status.ts';
import type { HazardModel } from '../models/model.ts';
import { sliceRows, withValuesInUse } from '../table/rows.ts';
import { type Column, isText, type Table } from '../table/table.ts';
import { CHUNK, copyOf, recycling } from '../vector/memory.ts';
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

const FEW_VALUES = 100;

/** Hands `work` the loans a block at a time, with the block's first row. Its columns are recycled afterwards. */
export function forEachBlock(loans: Table, work: (block: Table, first: number) => void, size = CHUNK): void {
  const { length } = loans.ids;
  for (let first = 0; first < length; first += size) {
    const block = sliceRows(loans, first, Math.min(first + size, length));
    recycling(() => {
      for (const [name, column] of block.columns) block.columns.set(name, ownCopy(column));
      work(block, first);
    });
  }
}

/** Some drivers work through a column's whole dictionary each month, so a long one is cut to the values in use. */
function ownCopy(column: Column): Column {
  if (!isText(column)) return copyOf(column);
  return column.values.length > FEW_VALUES ? withValuesInUse(column) : column;
}

/** The loans of one shard that are active at the end of the latest month. */
export async function bookOf(portfolio: Portfolio, shard: Shard, columns: readonly string[]): Promise<Table> {
  return activeLoans(await portfolio.snapshot(forecastMonth(portfolio), shard, [...new Set(columns)]));
}
