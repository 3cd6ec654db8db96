import { digits, pText } from '../core/number-text.ts';
import type { Agreement } from '../stats/agreement.ts';
import type { Comparison } from '../stats/compare.ts';
import type { Cjd } from '../stats/cross-joint.ts';
import type { Regression } from '../stats/regression.ts';
import type { Sample } from '../stats/samples.ts';
import type { Spm } from '../stats/spm.ts';
import type { Curves } from '../stats/t-field.ts';
import { agreementFacts, comparisonFacts, type Fact, regressionFacts, spmFacts } from '../stats/wording.ts';
import type { Content } from './html.ts';
import { facts, figure, keyFigures, page, table } from './page.ts';
import { agreementPlot, boxPlot, cjdPlot, curvesPlot, keyOf, scatterPlot, spmPlot } from './stats-figures.ts';

/** Where a statistic's numbers came from. */
export interface Origin {
  source: string;
  /** Of the columns or groups. */
  names: string[];
  unit?: string;
  simulated?: boolean;
  warnings: string[];
}

const BOXES = 'Every value, over the median and quartiles.';

function statsPage(title: string, { source, simulated, warnings }: Origin, ...body: Content[]): string {
  return page({ title, subtitle: source, simulated, warnings, body });
}

export function agreementReport(origin: Origin, samples: Sample[], result: Agreement): string {
  const { names, unit } = origin;
  const caption = `Left: each pair's difference against its mean. The solid line is the mean difference, the dashed ones lie ${result.limitSds} SD from it, and the bands are their 95 % intervals. Right: the pairs and the line of equality.`;
  return statsPage(
    'Bland-Altman agreement',
    origin,
    keyFigures([
      [result.absolute ? 'mean absolute difference' : 'bias', digits(result.bias)],
      ['SD of the differences', digits(result.sd)],
      ['lower limit', digits(result.lower)],
      ['upper limit', digits(result.upper)],
    ]),
    figure(caption, [
      agreementPlot(result, names, unit),
      scatterPlot(samples[1], samples[0], { slope: 1, intercept: 0 }, names.toReversed()),
    ]),
    facts(agreementFacts(result)),
  );
}

export function comparisonReport(origin: Origin, samples: Sample[], result: Comparison): string {
  const { names, unit = '' } = origin;
  return statsPage(
    `${names[0]} against ${names[1]}`,
    origin,
    keyFigures([
      ['difference', digits(result.difference)],
      ['p', pText(result.p)],
      [result.effect.name, digits(result.effect.value, 3)],
    ]),
    figure(BOXES, boxPlot(names, samples, { label: unit, paired: result.paired })),
    facts(comparisonFacts(result, names)),
  );
}

export function regressionReport(origin: Origin, [x, y]: Sample[], result: Regression): string {
  const plot = scatterPlot(x, y, result, origin.names);
  return statsPage(
    'Linear regression',
    origin,
    figure('The least-squares line.', plot),
    facts(regressionFacts(result)),
  );
}

/** Samples side by side, and tables whose first rows are their headers. */
export function samplesReport(
  title: string,
  origin: Origin,
  samples: Sample[],
  paired: boolean,
  tables: string[][][],
): string {
  return statsPage(
    title,
    origin,
    figure(BOXES, boxPlot(origin.names, samples, { label: origin.unit ?? '', paired })),
    tables.map(([header, ...rows]) => figure('', table(header, rows))),
  );
}

export function spmReport(origin: Origin, groups: Curves[], result: Spm): string {
  const caption = 'Left: the curves. Right: t at each node; clusters beyond the dashed threshold are shaded.';
  const plots = figure(caption, [curvesPlot(groups), spmPlot(result)], keyOf(origin.names));
  return statsPage('Statistical parametric mapping', origin, plots, facts(spmFacts(result)));
}

export function cjdReport(origin: Origin, movements: { name: string; groups: Cjd[] }[], summary: Fact[]): string {
  const caption =
    'The threshold less t: mean and quartiles over the joints. Below zero the error is significant. Unless t is taken without its sign, a negative error raises the curve.';
  const plots = movements.map(({ name, groups }) => cjdPlot(name, groups));
  return statsPage('Cross-joint derivative', origin, figure(caption, plots, keyOf(origin.names)), facts(summary));
}
