import * as Plot from '@observablehq/plot';
import { extent, range } from '../core/summary.ts';
import { describePoseModel } from '../pose/describe.ts';
import type { JointScore, PoseEvaluation } from '../pose/evaluate.ts';
import type { PoseModel } from '../pose/model.ts';
import { COLOURS, chart, INK } from './chart.ts';
import { handSection } from './hand-section.ts';
import { type Html, html } from './html.ts';
import { facts, figure, keyFigures, legend, page, section, table } from './page.ts';
import { traceOf } from './pose-trace.ts';

const SHOWN_SECONDS = 60;
const PANELS_IN_A_ROW = 3;
const [BLUE, ORANGE] = COLOURS;

const shortName = (name: string): string => name.replace(/^angle[_ ]/i, '').replaceAll('_', ' ');
const formatR = (r: number | null): string => (r === null ? 'none' : r.toFixed(3));
const withUnit = (value: number, unit: string): string =>
  `${value < 100 ? value.toPrecision(3) : value.toFixed(0)}${unit === 'deg' ? '°' : unit && ` ${unit}`}`;

/** The middle of the test, whatever it shows: it is not picked for its looks. */
function shownFrames({ scores, frameRate }: PoseEvaluation): number[] {
  const length = Math.min(scores.frames, Math.round(SHOWN_SECONDS * frameRate));
  const first = Math.floor((scores.frames - length) / 2);
  return range(length).map((frame) => first + frame);
}

function tracePanel(evaluation: PoseEvaluation, joint: number, frames: number[]): Html {
  const { scores, seams, frameRate } = evaluation;
  const { name, unit, r, mad } = scores.joints[joint];
  const time = frames.map((frame) => frame / frameRate);
  const [from, to] = extent(time);
  const joins = seams.map((frame) => frame / frameRate).filter((at) => at > from && at < to);
  const lowest = joint >= scores.joints.length - PANELS_IN_A_ROW;
  const line = (values: Float32Array[], stroke: string): Plot.Line => {
    const shown = frames.map((frame) => values[joint][frame]);
    return Plot.line(traceOf(time, shown, 500), { stroke, strokeWidth: 1.1 });
  };
  const title = `${shortName(name)}: r = ${formatR(r)}, MAD ${withUnit(mad, unit)}`;
  return chart({
    width: 300,
    height: lowest ? 146 : 132,
    marginTop: 22,
    marginBottom: lowest ? 36 : 22,
    marginLeft: 40,
    marginRight: 8,
    x: { label: lowest ? 'Time (s)' : null, labelAnchor: 'center', labelArrow: 'none', domain: [from, to], ticks: 5 },
    y: {
      label: null,
      ticks: 3,
      nice: true,
      tickFormat: unit === 'deg' ? (angle: number) => `${angle}°`.replace('-', '−') : undefined,
    },
    marks: [
      Plot.ruleX(joins, { strokeOpacity: 0.3, strokeDasharray: '2 2' }),
      line(evaluation.truth, INK),
      line(evaluation.predicted, ORANGE),
      Plot.text([title], { frameAnchor: 'top-left', dx: -24, dy: -18, fontWeight: 600 }),
    ],
  });
}

function correlationChart(joints: JointScore[], mpcc: number): Html {
  const scored = joints.flatMap(({ name, r }) => (r === null ? [] : [{ name: shortName(name), r }]));
  const longest = extent(scored.map(({ name }) => name.length))[1];
  return chart({
    width: Math.min(930, 100 + 48 * scored.length),
    height: 230 + 4 * longest,
    marginBottom: 20 + 4.4 * longest,
    marginLeft: 60,
    x: { label: null, domain: scored.map(({ name }) => name), tickRotate: -45 },
    y: { label: 'Pearson r', domain: [Math.min(0, extent(scored.map(({ r }) => r))[0]), 1], grid: true },
    marks: [
      Plot.barY(scored, { x: 'name', y: 'r', fill: BLUE }),
      Plot.ruleY([0]),
      Plot.ruleY([mpcc], { stroke: ORANGE, strokeWidth: 1.5, strokeDasharray: '5 3' }),
    ],
  });
}

function lossFigure({ training }: PoseModel): Html {
  const losses = training.losses.filter(([, loss]) => loss > 0);
  if (losses.length < 2) return html`<p>This network is solved in one step, so it has no loss curve.</p>`;
  const curve = chart({
    height: 220,
    marginLeft: 60,
    marginBottom: 36,
    x: { label: 'Training step' },
    y: { label: 'Mean squared error', type: 'log', grid: true, tickFormat: '~g', nice: true },
    marks: [Plot.line(losses, { stroke: BLUE })],
  });
  return figure('The loss on the training batches, in scaled units.', curve);
}

/** One self-contained HTML page: scores, traces, the loss curve, the split and the recipe. */
export function poseReport(model: PoseModel, evaluation: PoseEvaluation, warnings: readonly string[] = []): string {
  const { scores, frameRate, hands } = evaluation;
  const { joints, pcc, md } = scores;
  const frames = shownFrames(evaluation);
  const seconds = (count: number): string => `${Math.round(count / frameRate)} s`;
  const honesty = scores.optimistic ? 'includes training data, so optimistic' : 'never seen in training';
  const direction = scores.causal ? 'no future samples' : 'filtered both ways, which looks ahead';
  const shown = frames.length < scores.frames ? `The middle ${seconds(frames.length)}` : 'All';
  const joined = evaluation.seams.length > 0 ? ' Its stretches are joined end to end, at the dotted lines.' : '';
  const traces = figure(
    `${shown} of the test.${joined} Pearson's r and the mean absolute error (MAD) are of the whole test.`,
    joints.map((_, joint) => tracePanel(evaluation, joint, frames)),
    legend([
      ['True', INK],
      ['Predicted', ORANGE],
    ]),
  );
  const rows = joints.map(({ name, unit, r, mad, rmse }) => [
    name,
    formatR(r),
    withUnit(mad, unit),
    withUnit(rmse, unit),
  ]);

  return page({
    title: 'Hand pose from EMG',
    subtitle: `Recipe ${model.recipe}, tested on ${scores.testedOn}: ${honesty}.`,
    simulated: scores.simulated,
    warnings: [...warnings, ...scores.warnings],
    body: [
      keyFigures([
        ['MPCC, the mean r over joints', scores.mpcc.toFixed(3)],
        [`Median r (tertiles ${pcc.tertiles.map(formatR).join(', ')})`, formatR(pcc.median)],
        ...(md === undefined ? [] : [[`Fingertip MD, ${scores.hand} hand`, `${md.toFixed(1)} mm`] as const]),
        [`Test data, ${joints.length} joints`, seconds(scores.frames)],
      ]),
      hands && handSection(hands, frameRate),
      section('Predicted and true angles', traces),
      section(
        'Each joint',
        figure(
          'Correlation of the predicted with the true angle. The dashed line is the MPCC.',
          correlationChart(joints, scores.mpcc),
        ),
        table(['Joint', 'r', 'Mean absolute error', 'RMS error'], rows),
      ),
      section('Training', lossFigure(model)),
      section(
        'Method',
        facts([
          ...describePoseModel(model),
          ['Tested on', `${scores.testedOn}: ${honesty}`],
          [
            'Test conditions',
            `closed loop from a cold start, no true angles, ${direction}; scaling fitted on training data only`,
          ],
        ]),
      ),
    ],
  });
}
