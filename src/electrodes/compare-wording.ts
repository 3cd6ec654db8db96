// Comparisons as rows of text. The first row of a table is its header.
import { groupBy } from '../core/group.ts';
import { digits, intervalText, pText } from '../core/number-text.ts';
import { extent, median } from '../core/summary.ts';
import type { Description } from '../stats/samples.ts';
import { type Fact, TEST_NAMES } from '../stats/wording.ts';
import { type BenchResult, benchSummary } from './bench.ts';
import type { ArrayComparison } from './compare.ts';
import type { MeasureTest } from './measure-tests.ts';
import type { Variation } from './variation.ts';
import { amplitudeDisplay, shown } from './wording.ts';

function middleText(sample: Description | undefined): string {
  return sample && sample.n > 1
    ? `${digits(sample.median, 3)} (${digits(sample.q1, 3)},\u00a0${digits(sample.q3, 3)})`
    : digits(sample?.median, 3);
}

export function testRows(tests: readonly MeasureTest[], names: readonly string[]): string[][] {
  return [
    ['Median (quartiles)', ...names, 'n', 'Test', 'p', 'p (Holm)', 'Effect size'],
    ...tests.map(({ measure, a, b, over, result, pAdjusted }) => [
      measure,
      middleText(a),
      middleText(b),
      `${a?.n ?? 0}, ${b?.n ?? 0} ${over}`,
      result ? TEST_NAMES[result.test][0] : Math.min(a?.n ?? 0, b?.n ?? 0) < 2 ? 'none: too few' : 'none: no variance',
      pText(result?.p),
      pText(pAdjusted),
      result ? `${result.effect.name.split(' ').at(-1)} = ${digits(result.effect.value, 2)}` : '–',
    ]),
  ];
}

export function arrayFacts({
  mapCorrelation,
  maps,
  agreement,
  amplitudeLabel,
  errors,
  qualities,
}: ArrayComparison): Fact[] {
  const facts: Fact[] = [];
  if (mapCorrelation !== undefined)
    facts.push(['Correlation of the maps', `${digits(mapCorrelation, 3)}, the mean of ${maps.length}`]);
  if (agreement) {
    facts.push([
      `Agreement in ${amplitudeLabel}`,
      `bias ${digits(agreement.bias, 3)}, limits ${intervalText([agreement.lower, agreement.upper], 3)}`,
    ]);
  }
  if (errors) {
    const display = amplitudeDisplay(`RMS error, channel ${errors.channel}`, qualities[0][0].unit);
    facts.push(
      [display.label, shown(errors.rmsError, display)],
      ['Spectrogram error (dB)', digits(errors.spectrogramError, 3)],
    );
  }
  return facts;
}

export function variationRows({ series }: Variation): string[][] {
  const rows = [...groupBy(series, ({ gesture }) => gesture)].map(([gesture, channels]) => {
    const changes = channels.flatMap(({ variation }) => variation.filter((value) => value !== undefined));
    const [, largest] = extent(changes);
    return [
      gesture,
      digits(median(changes), 3),
      digits(largest, 3),
      `${channels.find((each) => each.largest === largest)?.channel ?? '–'}`,
    ];
  });
  return [['Gesture', 'Median change of the MAV (%)', 'Largest (%)', 'On channel'], ...rows];
}

/** `repeats` says that the tables measure one kind of electrode, so that their mean is of use. */
export function benchRows(results: readonly BenchResult[], repeats = false): string[][] {
  const cell = ({ figures }: BenchResult, label: string): string =>
    digits(figures.find(([name]) => name === label)?.[1]);
  const rows = [
    ['', ...results.map(({ source }) => source), 'Mean ± SD'],
    ...benchSummary(results).map(({ figure, mean, sd }) => [
      figure,
      ...results.map((result) => cell(result, figure)),
      sd === undefined ? '–' : `${digits(mean)} ± ${digits(sd, 2)}`,
    ]),
  ];
  return repeats && results.length > 1 ? rows : rows.map((row) => row.slice(0, -1));
}
