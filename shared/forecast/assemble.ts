import { formatMonth } from '../calendar/month.ts';
import type { Portfolio } from '../ledger/portfolio.ts';
import { valueBook } from '../valuation/book-value.ts';
import { valueOption } from '../valuation/option.ts';
import { Forecast, type ScenarioForecast } from './document.ts';
import { describeSpeed } from './given-speeds.ts';
import { assumptionsOf, unfittedWarnings, warningsOf } from './notes.ts';
import { type Part, samplingError } from './part.ts';
import type { Plan } from './plan.ts';
import { scenarioForecast } from './results.ts';

export function shownScenarios({ shown, asOf, settings }: Plan, part: Part): ScenarioForecast[] {
  return shown.map((scenario, at) => scenarioForecast(scenario, part.estimates[at].flows, asOf, settings.paymentDelay));
}

/** The forecast of a whole book, from the sum of its parts. */
export async function forecastOf(
  portfolio: Portfolio,
  plan: Plan,
  book: Part,
  progress?: (message: string) => void,
): Promise<Forecast> {
  const { asOf, model, outlook, whatIf } = plan;
  const scenarios = shownScenarios(plan, book);
  const valuation = whatIf.value === false ? null : valueBook(plan, book);
  const option = valuation && (await valueOption(portfolio, plan, book, valuation.value, progress));
  const unfitted =
    whatIf.prepayments || book.loans === 0 ? [] : await unfittedWarnings(portfolio, whatIf.model ?? portfolio.model);
  return Forecast.parse({
    asOf: formatMonth(asOf),
    loans: book.loans,
    balance: book.balance,
    model: {
      id: model.id,
      description: whatIf.prepayments ? describeSpeed(whatIf.prepayments) : model.description,
      starter: model.starter,
    },
    level: outlook?.level ?? null,
    representative: book.sampled ? { loans: book.projected, standardError: samplingError(plan, book) } : null,
    assumptions: assumptionsOf(plan, book),
    warnings: [...unfitted, ...warningsOf(plan, book), ...(option?.warnings ?? [])],
    scenarios,
    band: outlook?.band(scenarios[0].months) ?? null,
    valuation: option ? { ...valuation, option } : valuation,
  });
}
