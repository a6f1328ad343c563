import type { TrackedMonth } from '../../../events/model.ts';
import { addMonths, formatMonth } from '../../calendar/month.ts';
import { Forecast } from '../../forecast/document.ts';
import type { PublishedForecast } from '../../ledger/catalog.ts';
import type { ClosedMonth } from '../../ledger/closed-month.ts';
import { likeliestToPrepay } from '../../ledger/loan-records.ts';
import type { Portfolio } from '../../ledger/portfolio.ts';
import type { Shard } from '../../loan/shard.ts';
import { type Market, marketThrough } from '../../market/market.ts';
import type { ModelDocument } from '../../models/document.ts';
import { explain, type Reason } from '../../models/explain.ts';
import type { HazardModel } from '../../models/model.ts';
import { loadModel, readModel } from '../../models/registry.ts';
import type { Survival } from '../../models/survival/survival.ts';
import { type Status, statusOf } from '../../replay/status.ts';
import { type MonthSpeeds, speedsOf } from '../../speeds/speeds.ts';
import { readDocument } from '../../store/documents.ts';
import { idStrings } from '../../table/ids.ts';
import { numbersOf, type Table, textAt, textOf } from '../../table/table.ts';
import { trackRecord } from '../../training/drift.ts';
import { findBacktest } from '../../training/record.ts';
import type { Backtest } from '../../training/results.ts';
import { behaviourOf, type Curves } from './behaviour.ts';
import { type Changes, changesOf } from './changes.ts';
import { type Period, periodsOf } from './expectations.ts';
import { type Segments, segmentsOf } from './segments.ts';

const LOANS_LISTED = 15;
const MONTHS_TRACKED = 24;

/** A portfolio whose last published forecast is that of its latest month, as it now stands. */
export interface Subject {
  portfolio: Portfolio;
  latest: ClosedMonth;
  published: PublishedForecast;
}

export interface ListedLoan {
  id: string;
  source: string | undefined;
  balance: number;
  rate: number;
  age: number;
  hazard: number;
  withinYear: number;
  reasons: Reason[];
}

/** Everything that the report shows. */
export interface Figures extends Subject {
  forecast: Forecast;
  /** As known at the end of the latest month. */
  market: Market;
  speeds: MonthSpeeds[];
  periods: Period[];
  tracked: TrackedMonth[];
  changes: Changes;
  status: Status;
  segments: Segments;
  curves: Curves;
  survival: Survival;
  model: ModelDocument;
  backtest: Backtest | undefined;
  loans: ListedLoan[];
}

/** Other work on the latest month's active loans, which then need not read them again. */
interface Alongside {
  columns: readonly string[];
  add(loans: Table, shard: Shard): Promise<void>;
}

/** The latest month is read last, so that nothing is done `alongside` it for a report whose history cannot be read. */
export async function gatherFigures(
  subject: Subject,
  progress: (message: string) => void,
  alongside?: Alongside,
): Promise<Figures> {
  const { portfolio, latest, published } = subject;
  const { stores, name } = portfolio;
  const speeds = speedsOf(portfolio.months);
  const market = marketThrough(await portfolio.market(), latest.month);
  const document = await readModel(stores.objects, name, portfolio.model);
  const model = await loadModel(stores.objects, name, portfolio.model);
  return {
    ...subject,
    forecast: await readDocument(stores.objects, published.key, Forecast),
    market,
    speeds,
    periods: await periodsOf(portfolio, latest, speeds[speeds.length - 1]),
    tracked: await trackRecord(portfolio, MONTHS_TRACKED),
    changes: await changesOf(portfolio, speeds),
    status: await statusOf(stores, name),
    ...(await behaviourOf(portfolio, model, (month) => progress(`report: reading ${formatMonth(month)}`))),
    segments: await segmentsOf(portfolio, latest),
    model: document,
    backtest: await findBacktest(stores.objects, name, portfolio.model),
    loans: await listedLoans(subject, model, document, market, alongside),
  };
}

async function listedLoans(
  { portfolio, latest }: Subject,
  model: HazardModel,
  document: ModelDocument,
  market: Market,
  alongside?: Alongside,
) {
  const shown = ['balance', 'rate', 'age', 'hazard', 'prepay_12m'];
  const columns = [...shown, ...model.columns, ...(alongside?.columns ?? [])];
  const loans = await likeliestToPrepay(portfolio, LOANS_LISTED, columns, alongside?.add);
  if (loans.ids.length === 0) return [];
  const reasons = explain(document, loans, market, addMonths(latest.month, 1));
  const [balance, rate, age, hazard, withinYear] = shown.map((name) => numbersOf(loans, name));
  return idStrings(loans.ids).map(
    (id, row): ListedLoan => ({
      id,
      source: textAt(textOf(loans, 'source'), row),
      balance: balance[row],
      rate: rate[row],
      age: age[row],
      hazard: hazard[row],
      withinYear: withinYear[row],
      reasons: reasons[row],
    }),
  );
}
