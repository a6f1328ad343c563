import { inverseForm, submatrix } from '../statistics/symmetric.ts';
import { type Design, positionsOf, type Term } from './design.ts';
import type { LinearFit } from './glm.ts';

/** Dropping a term lowers the AIC when its chi-square is under 2 per column. Wald's tells which are worth a refit. */
const WORTH_A_REFIT = 12;

/** The design with only some of its terms. */
function restricted(design: Design, terms: Term[]): Design {
  const features = terms.flatMap((term) => term.features);
  const positions = features.map((feature) => design.features.indexOf(feature));
  return {
    ...design,
    terms,
    features,
    columns: positions.map((at) => design.columns[at]),
    summaries: positions.map((at) => design.summaries[at]),
  };
}

function isFactorOfAnother(term: Term, terms: readonly Term[]): boolean {
  return terms.some(
    ({ expression }) =>
      expression.kind === 'product' && expression.factors.some(({ text }) => text === term.expression.text),
  );
}

/** Backward elimination by AIC, on the same rows throughout. A term stays for as long as a product of it does. */
export function selectByAic<Fit extends LinearFit>(design: Design, fit: (design: Design) => Fit): Fit {
  const attempt = (terms: Term[]) => ({ terms, result: fit(restricted(design, terms)) });
  const aicOf = ({ result }: { result: Fit }) => result.component.statistics.aic;
  const removed: { term: string; aic: number }[] = [];
  let current = attempt(design.terms);
  for (;;) {
    const { terms, result } = current;
    const positions = positionsOf({ terms, features: terms.flatMap((term) => term.features) });
    const candidates = terms.filter((term, at) => {
      const slopes = positions[at].map((position) => result.slopes[position]);
      const wald = inverseForm(slopes, submatrix(result.covariance, positions[at])).value;
      return wald < WORTH_A_REFIT * slopes.length && !isFactorOfAnother(term, terms);
    });
    let dropped: Term | undefined;
    for (const candidate of candidates) {
      const without = attempt(terms.filter((term) => term !== candidate));
      if (aicOf(without) < aicOf(current)) [current, dropped] = [without, candidate];
    }
    if (!dropped) break;
    removed.push({ term: dropped.expression.text, aic: aicOf(current) });
  }
  current.result.component.statistics.removed = removed;
  return current.result;
}
