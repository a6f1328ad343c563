import { type ForecastPublished, OptionSummary, ScenarioSummary, ValuationSummary } from '../../events/forecast.ts';
import type { Portfolio } from '../ledger/portfolio.ts';
import type { Shard } from '../loan/shard.ts';
import { shortened } from '../table/format.ts';
import { forecastOf } from './assemble.ts';
import { bookOf, columnsFor, forecastMonth } from './book.ts';
import type { Forecast } from './document.ts';
import { Part, projectPart, sumParts } from './part.ts';
import { planForecast } from './plan.ts';

export const ShardForecast = Part;
export type ShardForecast = Part;

/** One shard's share of the forecast from the latest closed month. */
export async function projectShard(portfolio: Portfolio, shard: Shard): Promise<ShardForecast> {
  const plan = await planForecast(portfolio);
  const bookLoans = forecastMonth(portfolio).totals.closingLoans;
  return projectPart(plan, await bookOf(portfolio, shard, columnsFor(plan.model)), {
    bookLoans,
    shards: shard.count,
    seed: shard.index,
  });
}

/** `parts` are those of all shards, in order. */
export async function assembleForecast(portfolio: Portfolio, parts: readonly ShardForecast[]): Promise<Forecast> {
  return forecastOf(portfolio, await planForecast(portfolio), sumParts(parts));
}

type ForecastSummary = Omit<
  ForecastPublished['detail'],
  'schemaVersion' | 'id' | 'portfolio' | 'location' | 'key' | 'supersedes'
>;

/** With the limit on the number of scenarios, these keep the event under 64 KB. The document has the whole text. */
const MOST_WARNINGS = 20;
const LONGEST_TEXT = 237;

export function forecastSummary(forecast: Forecast): ForecastSummary {
  const { asOf, loans, balance, model, level, representative, scenarios, band, valuation, warnings } = forecast;
  const option = valuation?.option && { option: OptionSummary.parse(valuation.option) };
  return {
    month: asOf,
    loans,
    balance,
    model: { ...model, description: shortened(model.description, LONGEST_TEXT) },
    levelFactor: level?.factor ?? 1,
    representative,
    scenarios: scenarios.map((scenario) => ({
      ...ScenarioSummary.parse(scenario),
      description: shortened(scenario.description, LONGEST_TEXT),
    })),
    nextMonths: scenarios[0].months.slice(0, 12),
    ...(band && { band: { confidence: band.confidence, ...band.nextYear } }),
    ...(valuation?.basis === 'curve' && { valuation: { ...ValuationSummary.parse(valuation), ...option } }),
    warnings: warnings.slice(0, MOST_WARNINGS).map((text) => shortened(text, LONGEST_TEXT)),
  };
}
