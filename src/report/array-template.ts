import { MyoloomError } from '../core/errors.ts';
import type { Layout } from '../core/layout.ts';
import { extent, range } from '../core/summary.ts';
import { DEFAULT_DIAMETER_MM, DEFAULT_SPACING_MM, unrolled } from '../simulate/placement.ts';
import { html } from './html.ts';

export interface ArrayTemplate {
  svg: string;
  widthMm: number;
  heightMm: number;
  /** From one column to the next. */
  stepMm: number;
  warnings: string[];
}

const MARGIN = 10;
const RULER = 100;
const GIRTHS = [100, 800];

const mm = (value: number): number => Number(value.toFixed(2));

function doubts(layout: Layout, girthMm: number, stepMm: number, span: number): string[] {
  const { name, diameterMm, aroundMm, alongMm, ring, around, along } = layout;
  const assumed = [
    diameterMm === undefined && `a diameter of ${DEFAULT_DIAMETER_MM} mm`,
    alongMm === undefined && along > 1 && `${DEFAULT_SPACING_MM} mm between rows`,
    aroundMm === undefined && !ring && around > 1 && `${DEFAULT_SPACING_MM} mm between columns`,
  ].filter(Boolean);
  return [
    assumed.length > 0 && `${name} does not give all its sizes; drawn with ${assumed.join(' and ')}`,
    aroundMm !== undefined &&
      stepMm < aroundMm &&
      `columns ${aroundMm} mm apart do not fit around ${girthMm} mm; they are drawn ${mm(stepMm)} mm apart`,
    !ring && span >= girthMm && `the array is wider than the girth of ${girthMm} mm`,
  ].filter((warning) => typeof warning === 'string');
}

/** The array unrolled, as an SVG whose unit is one millimetre. The elbow is at the top. */
export function arrayTemplate(layout: Layout, girthMm: number): ArrayTemplate {
  if (!(girthMm >= GIRTHS[0] && girthMm <= GIRTHS[1])) {
    throw new MyoloomError('option', `the girth is in mm and must be from ${GIRTHS.join(' to ')}; got ${girthMm}`);
  }
  const { aroundMm, stepMm } = unrolled(layout, girthMm);
  const { diameterMm = DEFAULT_DIAMETER_MM, alongMm = DEFAULT_SPACING_MM, bipolarMm = 0 } = layout;
  if (layout.around > 1 && stepMm < diameterMm) {
    const fault = `electrodes of ${diameterMm} mm would overlap, ${mm(stepMm)} mm apart`;
    throw new MyoloomError('option', `${layout.name} does not fit a girth of ${girthMm} mm: ${fault}`);
  }
  const radius = diameterMm / 2;
  const span = extent(aroundMm)[1];
  const band = {
    width: layout.ring ? girthMm : span + diameterMm + 10,
    height: (layout.along - 1) * alongMm + bipolarMm + diameterMm + 10,
  };
  const [left, top] = [MARGIN + (band.width - span) / 2, 2 * MARGIN + 5 + radius];
  const discs = layout.electrodes.flatMap(({ along }, index) =>
    (bipolarMm ? ['+', '−'] : ['']).map((sign, pole) => {
      const [x, y] = [mm(left + aroundMm[index]), mm(top + along * alongMm + pole * bipolarMm)];
      return html`<circle cx="${x}" cy="${y}" r="${radius}"/><path d="M${x} ${y}m-.7 0h1.4m-.7-.7v1.4"/><text x="${x}" y="${mm(y + (diameterMm >= 8 ? 3.2 : radius + 2.2))}">${index + 1}${sign}</text>\n`;
    }),
  );
  const base = 2 * MARGIN + band.height + 12;
  const [widthMm, heightMm] = [mm(Math.max(band.width, 1.3 * RULER) + 2 * MARGIN), mm(base + MARGIN)];
  const ticks = range(RULER / 10 + 1).map((tick) => `M${MARGIN + 10 * tick} ${mm(base)}v-2`);
  const sizes = `${layout.electrodes.length} channels, columns ${mm(stepMm)} mm apart`;
  const svg =
    html`<svg xmlns="http://www.w3.org/2000/svg" width="${widthMm}mm" height="${heightMm}mm" viewBox="0 0 ${widthMm} ${heightMm}">
<title>${layout.name}</title>
<style>rect,circle,path{fill:none;stroke:#000;stroke-width:.15}text{font:3px sans-serif}g text{font-size:2px;text-anchor:middle}</style>
<text x="${MARGIN}" y="${MARGIN}">${layout.name}: ${sizes}${layout.ring && `, for a girth of ${girthMm} mm`}</text>
<text x="${MARGIN}" y="${2 * MARGIN - 2}">↑ elbow${layout.ring && '; the short edges meet around the arm'}</text>
<rect x="${MARGIN}" y="${2 * MARGIN}" width="${mm(band.width)}" height="${mm(band.height)}" stroke-dasharray="2 1"/>
<text x="${MARGIN}" y="${mm(2 * MARGIN + band.height + 4)}">↓ wrist</text>
<g>${discs}</g>
<path d="M${MARGIN} ${mm(base)}h${RULER}${ticks}"/>
<text x="${MARGIN}" y="${mm(base + 4)}">Print at 100 %: this line must measure ${RULER} mm.</text>
</svg>
`.markup;
  return { svg, widthMm, heightMm, stepMm, warnings: doubts(layout, girthMm, stepMm, span) };
}
