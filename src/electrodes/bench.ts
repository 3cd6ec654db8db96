import { MyoloomError, naming } from '../core/errors.ts';
import { groupBy } from '../core/group.ts';
import { range } from '../core/summary.ts';
import { type BenchKind, resistanceOf, surfaceOf, voltammogramOf } from '../formats/bench-tables.ts';
import { isSimulated, type Table } from '../formats/table.ts';
import { type Description, describeSample } from '../stats/samples.ts';
import { analyseResistance } from './resistance.ts';
import { analyseRoughness } from './roughness.ts';
import { analyseVoltammetry, type VoltammetryOptions } from './voltammetry.ts';

export interface BenchOptions extends VoltammetryOptions {
  /** Of the polynomial that levels a surface. */
  order?: number;
}

export interface BenchPlot {
  x: string;
  y: string;
  lines: [x: number[], y: number[]][];
}

/** One table's result, in a form that every kind shares. */
export interface BenchResult {
  kind: BenchKind;
  source: string;
  simulated: boolean;
  /** The figures to compare between electrodes, under headings with their units. */
  figures: [label: string, value: number | undefined][];
  /** All results, in SI units. */
  details: object;
  plots: BenchPlot[];
  warnings: string[];
}

type Analysis = (
  table: Table,
  options: BenchOptions,
) => Pick<BenchResult, 'figures' | 'details' | 'plots' | 'warnings'>;

const scaled = (value: number | undefined, factor: number): number | undefined => value && value * factor;

const voltammetry: Analysis = (table, options) => {
  const { values, warnings } = voltammogramOf(table);
  const { scanRate, cycles } = analyseVoltammetry(values, options);
  const last = cycles[cycles.length - 1];
  return {
    figures: [
      ['Cycles', cycles.length],
      ['Scan rate (V/s)', scanRate],
      ['Anodic peak, last cycle (µA)', last.anodicPeak.current * 1e6],
      ['Cathodic peak (µA)', last.cathodicPeak.current * 1e6],
      ['Cathodic charge (µC)', last.cathodicCharge * 1e6],
      ['Charge storage capacity (mC/cm²)', scaled(last.chargeStorageCapacity, 1e3)],
      ['Capacitance (µF)', last.capacitance * 1e6],
    ],
    details: { scanRate, cycles: cycles.map(({ potential, current, ...cycle }) => cycle) },
    plots: [
      {
        x: 'Potential (V)',
        y: 'Current (µA)',
        lines: cycles.map(({ potential, current }) => [potential, current.map((amperes) => amperes * 1e6)]),
      },
    ],
    warnings,
  };
};

const resistance: Analysis = (table) => {
  const { values, warnings } = resistanceOf(table);
  const details = analyseResistance(values);
  const { initial, largestChange, strain, cycles } = details;
  const plots: BenchPlot[] = [];
  if (strain && values.strain) {
    const change = values.resistance.map((ohms) => 100 * (ohms / initial - 1));
    plots.push({ x: 'Strain (%)', y: 'ΔR/R₀ (%)', lines: [[values.strain.map((share) => 100 * share), change]] });
  }
  if (cycles) plots.push({ x: 'Cycle', y: 'Resistance (Ω)', lines: [[cycles.cycle, cycles.resistance]] });
  const figures: BenchResult['figures'] = [
    ['Initial resistance (Ω)', initial],
    ['Largest change (%)', 100 * largestChange],
    ['Gauge factor', strain?.gaugeFactor],
    ['Hysteresis (%)', scaled(strain?.hysteresis, 100)],
    ['Change by the last cycle (%)', scaled(cycles?.finalChange, 100)],
    ['Drift (% a cycle)', scaled(cycles?.driftPerCycle, 100)],
  ];
  return { figures, details, plots, warnings };
};

const roughness: Analysis = (table, { order }) => {
  const { unit, warnings, ...surface } = surfaceOf(table);
  if (surface.lines.length === 0) throw new MyoloomError('input', 'it has no heights');
  const { levelled, ...details } = analyseRoughness(surface, order);
  const inUnit = (name: string): string => (unit ? `${name} (${unit})` : name);
  const middle = levelled[levelled.length >> 1];
  return {
    figures: [
      [inUnit('Ra'), details.ra],
      [inUnit('Rq'), details.rq],
      [inUnit('Rt'), details.rt],
      ['Skewness', details.skewness],
      ['Kurtosis', details.kurtosis],
    ],
    details: { ...details, unit },
    plots: [
      {
        x: levelled.length > 1 ? 'Point of the middle line' : 'Point',
        y: inUnit('Levelled height'),
        lines: [[range(middle.length), middle]],
      },
    ],
    warnings,
  };
};

export const BENCH_TITLES: Record<BenchKind, string> = {
  cv: 'Cyclic voltammetry',
  resistance: 'Resistance against strain or cycles',
  roughness: 'Surface roughness',
};

export function analyseBench(kind: BenchKind, table: Table, options: BenchOptions = {}): BenchResult {
  const result = naming(table.source, () => ({ cv: voltammetry, resistance, roughness })[kind](table, options));
  const figures = result.figures.filter(([, value]) => value !== undefined);
  return { kind, source: table.source, simulated: isSimulated(table), ...result, figures };
}

/** Each figure over repeated measurements. */
export function benchSummary(results: readonly BenchResult[]): ({ figure: string } & Description)[] {
  const figures = results.flatMap((result) => result.figures);
  return [...groupBy(figures, ([label]) => label)].map(([figure, each]) => ({
    figure,
    ...describeSample(each.flatMap(([, value]) => value ?? [])),
  }));
}
