import type { Command } from 'commander';
import { MyoloomError } from '../../core/errors.ts';
import type { Layout } from '../../core/layout.ts';
import { PRESETS } from '../../core/layout-presets.ts';
import { layoutSubset, SUBSET_NAMES } from '../../core/layout-subsets.ts';
import { range } from '../../core/summary.ts';
import { writeAtomic } from '../../files/disk.ts';
import { readLayout } from '../../files/recordings.ts';
import { numberFlag, type OutputFlags, withJson } from '../flags.ts';
import { columns, print, warn } from '../output.ts';

interface TemplateFlags extends OutputFlags {
  girth: number;
  diameter?: number;
  spacing?: number;
  out?: string;
}

const ARRAY_HELP = 'a preset from "array list", ring-AxB, grid-AxB, or a layout file';

function shapeOf({ around, along, ring }: Layout): string {
  return `${ring ? 'ring' : 'grid'} ${around} x ${along}`;
}

function sizesOf({ aroundMm, alongMm, diameterMm, bipolarMm, staggered }: Layout): string {
  const sizes = [
    aroundMm && `${aroundMm} mm around`,
    alongMm && `${alongMm} mm along`,
    diameterMm && `${diameterMm} mm discs`,
    bipolarMm && `pairs ${bipolarMm} mm apart`,
    staggered && 'staggered',
  ];
  return sizes.filter(Boolean).join(', ') || 'no sizes given';
}

/** A line for each row along the arm, and a table for each grid. */
function channelMap(layout: Layout, channels: readonly number[]): string[] {
  const tables = new Map<number, (string | number)[][]>();
  for (const [index, { around, along, grid = 0 }] of layout.electrodes.entries()) {
    const key = layout.ring ? 0 : grid;
    const table = tables.get(key) ?? range(layout.along).map(() => Array(layout.around).fill('.'));
    table[along][around] = channels[index];
    tables.set(key, table);
  }
  return [...tables.values()].flatMap((table) => ['', ...columns(table)]);
}

function list(flags: OutputFlags): void {
  const arrays = PRESETS.map(({ description, layout }) => {
    const { electrodes, ...rest } = layout();
    return { ...rest, channels: electrodes.length, description };
  });
  print(flags, { arrays, subsets: SUBSET_NAMES }, () => [
    ...columns([
      ...PRESETS.map(({ name, layout, description }) => [name, shapeOf(layout()), description]),
      ['ring-AxB', 'ring A x B', 'A electrodes around the arm and B along it'],
      ['grid-AxB', 'grid A x B', 'the same as a flat patch'],
    ]),
    '',
    `electrode subsets: ${SUBSET_NAMES.join(' ')}`,
  ]);
}

async function show(array: string, flags: OutputFlags & { subset?: string }): Promise<void> {
  const whole = await readLayout(array);
  const { layout, indices } = flags.subset
    ? layoutSubset(whole, flags.subset)
    : { layout: whole, indices: range(whole.electrodes.length) };
  const numbers = indices.map((index) => index + 1);
  print(flags, { ...layout, channels: numbers.length, channelNumbers: numbers }, () => [
    `${layout.name}: ${numbers.length} channels, ${shapeOf(layout)}, ${sizesOf(layout)}`,
    'channel numbers, with the elbow at the top:',
    ...channelMap(layout, numbers),
  ]);
}

async function template(array: string, flags: TemplateFlags): Promise<void> {
  const { out, girth, diameter, spacing } = flags;
  if (out !== undefined && !/\.svg$/i.test(out)) throw new MyoloomError('option', `${out}: a template is an .svg file`);
  const layout = await readLayout(array);
  const spaced = spacing && { alongMm: spacing, aroundMm: layout.ring ? layout.aroundMm : spacing };
  const { arrayTemplate } = await import('../../report/array-template.ts');
  const { svg, ...sizes } = arrayTemplate({ ...layout, ...spaced, diameterMm: diameter ?? layout.diameterMm }, girth);
  if (out) writeAtomic(out, svg);
  warn(sizes.warnings);
  print(flags, { ...(out ? { out } : { svg }), girthMm: girth, ...sizes }, () =>
    out ? [`wrote ${out}: ${sizes.widthMm} x ${sizes.heightMm} mm; print it at 100 %`] : [svg],
  );
}

export function define(command: Command): void {
  withJson(command.command('list').description('the presets')).action(list);
  withJson(command.command('show').description('the sizes of an array, and where each channel lies'))
    .argument('<array>', ARRAY_HELP)
    .option('--subset <name>', "only one of the papers' electrode subsets")
    .action(show);
  withJson(command.command('template').description('a true-to-scale SVG of an array, to print and wrap around the arm'))
    .argument('<array>', ARRAY_HELP)
    .option('--girth <mm>', "the forearm's girth where the array sits", numberFlag('--girth'), 260)
    .option('--diameter <mm>', 'of an electrode', numberFlag('--diameter', { above: 0, max: 100 }))
    .option('--spacing <mm>', 'between rows, and columns of a grid', numberFlag('--spacing', { above: 0, max: 100 }))
    .option('--out <file>', 'the .svg file (default: standard output)')
    .action(template);
}
