import type { ClosedMonth } from '../../ledger/closed-month.ts';
import { snapshotFolder } from '../../ledger/keys.ts';
import type { Portfolio } from '../../ledger/portfolio.ts';
import { allShards } from '../../loan/shard.ts';
import { snapshotKey, withMonthsAsText } from '../../loan/snapshot.ts';
import { activeLoans } from '../../loan/status.ts';
import { writeParquet } from '../../parquet/write.ts';
import { FORMAT_VERSION } from '../../store/documents.ts';
import { csvText } from '../../table/csv.ts';
import { numbersOf, type Table, textOf } from '../../table/table.ts';
import type { Figures } from '../figures/figures.ts';
import { cashFlowsSheet, forecastSheet, speedsSheet } from './sheets.ts';
import { workbookOf } from './workbook.ts';

const DATA_FILES = {
  workbook: 'report.xlsx',
  speeds: 'speeds.csv',
  forecast: 'forecast.csv',
  cashFlows: 'cash-flows.csv',
  scores: 'scores/',
  history: 'history.txt',
};

/** The address of each data file, given that of a name in their folder. */
export function dataFilesAt(locate: (name: string) => string): typeof DATA_FILES {
  const located = Object.entries(DATA_FILES).map(([kind, name]) => [kind, locate(name)]);
  return { ...DATA_FILES, ...Object.fromEntries(located) };
}

const SCORE_NUMBERS = [
  'balance',
  'rate',
  'age',
  'hazard',
  'default_hazard',
  'expected_prepaid',
  'prepay_12m',
  'survival',
];

/** The data that goes with a report, a file at a time, so that only one shard of scores is ever in memory. */
export async function* dataFiles(figures: Figures): AsyncGenerator<{ name: string; body: Uint8Array | string }> {
  const { portfolio, latest } = figures;
  yield { name: DATA_FILES.workbook, body: await workbookOf(figures) };
  yield { name: DATA_FILES.speeds, body: csvText(speedsSheet(figures)) };
  yield { name: DATA_FILES.forecast, body: csvText(forecastSheet(figures)) };
  yield { name: DATA_FILES.cashFlows, body: csvText(cashFlowsSheet(figures)) };
  yield { name: DATA_FILES.history, body: portfolio.months.map((month) => snapshotList(portfolio, month)).join('') };
  for (const shard of allShards(latest.shards)) {
    const loans = activeLoans(await portfolio.snapshot(latest, shard, ['as_of', ...SCORE_NUMBERS]));
    yield {
      name: `${DATA_FILES.scores}part-${String(shard.index).padStart(4, '0')}.parquet`,
      body: writeParquet(scoresOf(loans), { 'runoff.formatVersion': `${FORMAT_VERSION}` }),
    };
  }
}

/** A shard with no loans still has every column, so that the parts read as one table. */
function scoresOf(loans: Table): Table {
  const columns: Table['columns'] = new Map([['source', textOf(loans, 'source')]]);
  for (const name of ['as_of', ...SCORE_NUMBERS]) columns.set(name, numbersOf(loans, name));
  return withMonthsAsText({ ids: loans.ids, columns });
}

/** Where the month's Parquet files are, one to a line. */
export function snapshotList({ name, stores }: Portfolio, month: ClosedMonth): string {
  const folder = snapshotFolder(name, month);
  return allShards(month.shards)
    .map(({ index }) => `${stores.objects.locate(snapshotKey(folder, index))}\n`)
    .join('');
}
