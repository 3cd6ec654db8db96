import * as Plot from '@observablehq/plot';
import { withPrefix } from '../core/number-text.ts';
import { extent } from '../core/summary.ts';
import type { ImpedanceAnalysis } from '../electrodes/impedance.ts';
import { fitRows, groupRows } from '../electrodes/wording.ts';
import type { Description } from '../stats/samples.ts';
import { chart, INK } from './chart.ts';
import type { Content, Html } from './html.ts';
import { figure, keyFigures, page, section, table } from './page.ts';
import { boxPlot, colourOf, HALF, keyOf, logAxis, someOf } from './stats-figures.ts';

const MOST_CURVES = 40;
const ohmTicks = (value: number): string => withPrefix(value, '').trim();

interface Sweep {
  colour: string;
  /** Hz, real and imaginary part. */
  points: number[][];
  fitted: number[][];
}

function sweepsOf({ spectra, fits, groups }: ImpedanceAnalysis, apart: boolean): Sweep[] {
  return someOf(spectra.length, MOST_CURVES).map((i) => {
    const { frequency, real, imaginary, group = 'all' } = spectra[i];
    const rows = someOf(frequency.length, 150).sort((a, b) => frequency[a] - frequency[b]);
    const { curve } = fits[i] ?? {};
    return {
      colour: colourOf(apart ? i : groups.findIndex(({ name }) => name === group)),
      points: rows.map((row) => [frequency[row], real[row], imaginary[row]]),
      fitted: curve ? rows.map((row) => [frequency[row], ...curve[row]]) : [],
    };
  });
}

type Axis = (point: number[]) => number;

function sweepMarks(sweeps: readonly Sweep[], x: Axis, y: Axis): Plot.Markish[] {
  return sweeps.flatMap(({ colour, points, fitted }) => [
    Plot.dot(points, { x, y, r: 2, fill: colour, fillOpacity: 0.7 }),
    Plot.line(fitted, { x, y, stroke: sweeps.length > 1 ? colour : INK, strokeWidth: 1 }),
  ]);
}

/** The lower edge, the middle and the upper edge of a group's band. */
type Band = (values: Description) => [number, number, number];

const quartiles: Band = ({ q1, median, q3 }) => [q1, median, q3];
const meanAndSd: Band = ({ mean, sd = 0 }) => [mean - sd, mean, mean + sd];

function bodePlot(
  { groups, at }: ImpedanceAnalysis,
  part: 'magnitude' | 'phase',
  band: Band,
  sweeps?: readonly Sweep[],
): Html {
  const y: Axis = ([, re, im]) => (part === 'phase' ? (Math.atan2(im, re) * 180) / Math.PI : Math.hypot(re, im));
  const curves = groups.map(({ bode }) =>
    bode.flatMap(({ frequency, [part]: values }) => {
      if (!values) return [];
      const [low, middle, high] = band(values);
      // A logarithmic axis has no place for a band that reaches zero.
      return [{ frequency, low: part === 'phase' || low > 0 ? low : middle / 10, middle, high }];
    }),
  );
  const moduli =
    sweeps?.flatMap(({ points }) => points.map(y)) ?? curves.flat().flatMap(({ low, high }) => [low, high]);
  const bands = curves.flatMap((rows, i) => [
    Plot.areaY(rows, { x: 'frequency', y1: 'low', y2: 'high', fill: colourOf(i), fillOpacity: 0.2 }),
    Plot.line(rows, { x: 'frequency', y: 'middle', stroke: colourOf(i) }),
  ]);
  return chart({
    ...HALF,
    x: logAxis(
      'Frequency (Hz)',
      groups.flatMap(({ bode }) => bode.map(({ frequency }) => frequency)),
    ),
    y: part === 'phase' ? { label: 'Phase (°)', grid: true, nice: true } : logAxis('|Z| (Ω)', moduli),
    marks: [Plot.ruleX([at], { strokeDasharray: '2 3' }), sweeps ? sweepMarks(sweeps, ([hz]) => hz, y) : bands],
  });
}

/** Both axes have the same scale, so that a semicircle looks like one. */
function nyquistPlot(sweeps: readonly Sweep[]): Html {
  const all = sweeps.flatMap(({ points, fitted }) => [...points, ...fitted]);
  const [[left, right], [bottom, top]] = [extent(all.map(([, re]) => re)), extent([0, ...all.map(([, , im]) => -im)])];
  const [width, height] = [HALF.width - HALF.marginLeft - 20, HALF.height - HALF.marginBottom - 20];
  const perPixel = 1.05 * Math.max((right - left) / width, (top - bottom) / height);
  return chart({
    ...HALF,
    x: { label: 'Re Z (Ω)', domain: [left, left + perPixel * width], tickFormat: ohmTicks, ticks: 6, grid: true },
    y: { label: '−Im Z (Ω)', domain: [bottom, bottom + perPixel * height], tickFormat: ohmTicks, ticks: 5, grid: true },
    marks: sweepMarks(
      sweeps,
      ([, re]) => re,
      ([, , im]) => -im,
    ),
  });
}

/** `mean` draws each group's mean and SD, in place of its quartiles or of a few single sweeps. */
export function impedanceFigures(analysis: ImpedanceAnalysis, mean = false): Content {
  const { spectra, groups, at } = analysis;
  const apart = !mean && groups.length === 1 && spectra.length <= 6;
  const few = apart || groups.length === spectra.length;
  const sweeps = sweepsOf(analysis, apart);
  const key = keyOf(apart ? spectra.map(({ source }) => source) : groups.map(({ name }) => name));
  const hasPhase = spectra.every(({ modulusOnly }) => !modulusOnly);
  const swept = spectra.some(({ frequency }) => frequency.length > 1);
  const parts = hasPhase ? (['magnitude', 'phase'] as const) : (['magnitude'] as const);
  const box =
    !few &&
    boxPlot(
      groups.map(({ name }) => name),
      groups.map(({ values }) => values),
      { label: `|Z| at ${at} Hz (Ω)`, log: true },
    );
  const nyquist = swept && hasPhase && nyquistPlot(sweeps);
  const [header, ...rows] = groupRows(analysis);
  const bodeCaption = `Bode plot: ${few ? 'the measured points, with the fitted circuit as a line' : `${mean ? 'mean and SD' : 'median and quartiles'} of each group`}. The dotted line marks ${at} Hz.`;
  const captions = [
    nyquist && 'Nyquist plot, with the fits as lines.',
    box && `The modulus at ${at} Hz, over its median and quartiles.`,
  ];
  return [
    swept &&
      figure(
        bodeCaption,
        parts.map((part) => bodePlot(analysis, part, mean ? meanAndSd : quartiles, few ? sweeps : undefined)),
        key,
      ),
    figure(captions.filter(Boolean).join(' '), [nyquist, box]),
    table(header, rows),
  ];
}

export function impedanceReport(analysis: ImpedanceAnalysis, subtitle: string, mean = false): string {
  const { groups, at, fits, simulated, warnings } = analysis;
  const [header, ...rows] = fitRows(fits);
  const body = [
    keyFigures(
      groups
        .slice(0, 8)
        .map(({ name, magnitude }) => [`median |Z| at ${at} Hz, ${name}`, withPrefix(magnitude?.median, 'Ω')]),
    ),
    section('Spectra', impedanceFigures(analysis, mean)),
    fits.length > 0 && section(`Fits of the ${fits[0].circuit} circuit`, table(header, rows)),
  ];
  return page({ title: 'Electrode impedance', subtitle, simulated, warnings, body });
}
