import { extent } from '../core/summary.ts';
import { forwardKinematics } from '../hand/kinematics.ts';
import { DIGITS, FINGERS, type Hand, landmarksOf, markerNamed, type Vector } from '../hand/model.ts';
import { pointAt } from '../hand/vectors.ts';
import { INK } from './chart.ts';
import { type Html, html } from './html.ts';

export interface DrawnPose {
  /** Degrees, in the order of `hand.joints`. */
  angles: ArrayLike<number>;
  colour: string;
  /** The width of a finger in mm. */
  width: number;
}

export interface HandPanel {
  title: string;
  /** Later ones lie over earlier ones. */
  poses: DrawnPose[];
}

type Point = [right: number, down: number];
const MARGIN_MM = 12;
const TITLE_MM = 22;

/** The digits, then the outline of the palm, as lines through the markers. */
function outline(hand: Hand, angles: ArrayLike<number>): Vector[][] {
  const positions = forwardKinematics(hand, angles);
  const at = (name: string): Vector => pointAt(positions, markerNamed(hand, name));
  const palm = ['wrist_radial', 'thumb_cmc', ...FINGERS.map((finger) => `${finger}_mcp`), 'wrist_ulnar'];
  return [...DIGITS.map((digit) => landmarksOf(digit).map(at)), palm.map(at)];
}

/** Small drawings side by side, all to one scale: each shows its poses from the back of the hand and from the side. */
export function handPanels(hand: Hand, panels: readonly HandPanel[]): Html[] {
  const views = [([x, y]: Vector): Point => [-y, -x], ([x, , z]: Vector): Point => [z, -x]];
  const outlines = panels.map(({ poses }) => poses.map(({ angles }) => outline(hand, angles)));
  const points = outlines.flat(3);
  const [top, bottom] = extent(points.map(([x]) => -x));
  const spans = views.map((view) => extent(points.map((point) => view(point)[0])));
  const [backWidth, sideWidth] = spans.map(([left, right]) => right - left + 2 * MARGIN_MM);
  const lefts = [MARGIN_MM - spans[0][0], backWidth + MARGIN_MM - spans[1][0]];
  const height = bottom - top + 2 * MARGIN_MM + TITLE_MM;
  const width = backWidth + sideWidth;

  return panels.map(({ title, poses }, panel) => {
    const drawn = views.flatMap((view, side) =>
      poses.map(({ colour, width: finger }, pose) => {
        const place = (point: Vector): string => {
          const [right, down] = view(point);
          return `${(right + lefts[side]).toFixed(1)},${(down - top + MARGIN_MM + TITLE_MM).toFixed(1)}`;
        };
        const lines = outlines[panel][pose].map((line) => line.map(place).join(' '));
        return html`<g stroke="${colour}" stroke-width="${finger}" fill="none" stroke-linecap="round" stroke-linejoin="round">
<polygon points="${lines.at(-1)}" fill="${colour}" fill-opacity="${Math.min(0.5, finger / 24)}" stroke-width="${finger / 2}"/>
${lines.slice(0, -1).map((line) => html`<polyline points="${line}"/>`)}</g>`;
      }),
    );
    return html`<svg role="img" aria-label="${title}" width="300" viewBox="0 0 ${width.toFixed(0)} ${height.toFixed(0)}">
<text x="${MARGIN_MM}" y="${TITLE_MM - 4}" font-size="${(width / 25).toFixed(1)}" fill="${INK}">${title}</text>${drawn}</svg>`;
  });
}
