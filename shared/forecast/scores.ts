import { addMonths, type Month } from '../calendar/month.ts';
import { HALF_A_CENT } from '../loan/schedule.ts';
import { type Market, marketThrough } from '../market/market.ts';
import type { HazardModel } from '../models/model.ts';
import type { Table } from '../table/table.ts';
import { recycling } from '../vector/columns.ts';
import { vectorLoop } from '../vector/loop.ts';
import { columnsFor, runsOf, withColumns } from './book.ts';
import { Cohort, type Conditions } from './cohort.ts';

const SCORES = ['hazard', 'default_hazard', 'expected_prepaid', 'prepay_12m'];

/**
 * The snapshot's score columns for loans that are active at the end of `month`, with the market held flat. Scores
 * depend on no forecast setting, so that changing one restates no month.
 */
export function scoreLoans(loans: Table, month: Month, model: HazardModel, market: Market): Map<string, Float64Array> {
  const conditions: Conditions = {
    asOf: month,
    model,
    market: marketThrough(market, month),
    afterPartial: 'keep-payment',
    resets: { margin: 0 },
  };
  const scores = new Map(SCORES.map((name) => [name, new Float64Array(loans.ids.length)]));
  for (const { first, run } of runsOf(withColumns(loans, columnsFor(model)))) {
    const columns = [...scores.values()].map((column) => column.subarray(first, first + run.ids.length));
    recycling(() => scoreCohort(new Cohort(run, conditions), month, columns));
  }
  return scores;
}

const PAYOFF = `
  const isThere = survival[row] !== 0;
  const left = balance[row] - due[row];
  const payoff = isThere && left >= ${HALF_A_CENT} ? full[row] + refinanced[row] : 0;
`;

const scoreNextMonth = vectorLoop(`${PAYOFF}
  hazard[row] = payoff;
  defaultHazard[row] = isThere ? default[row] : 0;
  prepaid[row] = isThere ? left * (payoff + (1 - payoff - default[row]) * partial[row]) : 0;
`);

const addPayoffs = vectorLoop(`${PAYOFF}
  withinYear[row] = min(withinYear[row] + survival[row] * payoff, 1);
`);

function scoreCohort(cohort: Cohort, asOf: Month, [hazard, defaultHazard, prepaid, withinYear]: Float64Array[]): void {
  const { size, survival, balance, due } = cohort;
  const columns = { survival, balance, due, hazard, defaultHazard, prepaid, withinYear };
  for (let ahead = 1; ahead <= 12; ahead++) {
    const month = addMonths(asOf, ahead);
    const hazards = cohort.open(month);
    if (ahead === 1) scoreNextMonth(size, columns, hazards);
    addPayoffs(size, columns, hazards);
    if (ahead < 12) cohort.close(month, hazards);
  }
}
