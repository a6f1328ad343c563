interface Transform {
  /** As a person writes it. */
  usage: string;
  parameters: number;
  /** Whether the parameters make sense together. */
  accepts?: (...parameters: number[]) => boolean;
  /** Whether it has no value for some numbers, and so needs a fill of its own. */
  partial?: boolean;
  /** Its value in a vector loop, from the name of a number and the literal parameters. NaN gives NaN. */
  source: (x: string, ...parameters: string[]) => string;
}

const ascending = (low: number, high: number) => low < high;

/** The product with 0 passes NaN on. */
const oneIf = (condition: string, x: string) => `(${condition} ? 1 : 0) + 0 * ${x}`;

const definitions = {
  log: { usage: 'log(x)', parameters: 0, partial: true, source: (x) => `log(${x})` },
  sqrt: { usage: 'sqrt(x)', parameters: 0, partial: true, source: (x) => `sqrt(${x})` },
  min: { usage: 'min(x,75000)', parameters: 1, source: (x, most) => `min(${x}, ${most})` },
  max: { usage: 'max(x,0)', parameters: 1, source: (x, least) => `max(${x}, ${least})` },
  clamp: {
    usage: 'clamp(x,0,2), with the lower limit first',
    parameters: 2,
    accepts: ascending,
    source: (x, least, most) => `min(max(${x}, ${least}), ${most})`,
  },
  hinge: { usage: 'hinge(x,1)', parameters: 1, source: (x, knot) => `max(${x} - ${knot}, 0)` },
  atleast: { usage: 'atleast(x,75)', parameters: 1, source: (x, least) => oneIf(`${x} >= ${least}`, x) },
  between: {
    usage: 'between(x,60,75), with the lower limit first',
    parameters: 2,
    accepts: ascending,
    source: (x, least, limit) => oneIf(`${x} >= ${least} && ${x} < ${limit}`, x),
  },
  is: { usage: 'is(region,NY)', parameters: 1, source: (x, value) => oneIf(`${x} === ${value}`, x) },
  ramp: {
    usage: 'ramp(x,0.1,30), with a start level and a plateau point above 0',
    parameters: 2,
    accepts: (start, plateau) => start > 0 && plateau > 0,
    source: (x, start, plateau) => `${start} + (1 - ${start}) * min(max(${x} / ${plateau}, 0), 1)`,
  },
  logistic: {
    usage: 'logistic(x,1,0.5), with a midpoint and a width other than 0',
    parameters: 2,
    accepts: (_midpoint, width) => width !== 0,
    source: (x, midpoint, width) => `1 / (1 + exp((${midpoint} - ${x}) * (1 / ${width})))`,
  },
} satisfies Record<string, Transform>;

export type TransformName = keyof typeof definitions;

/** The functions of one number in the term language. */
export const TRANSFORMS: Record<TransformName, Transform> = definitions;
