import { MyoloomError, numberIn } from './errors.ts';
import { gridLayout, type Layout } from './layout.ts';

export interface Preset {
  name: string;
  description: string;
  layout(): Layout;
}

type Sizes = Partial<Layout>;

function preset(name: string, description: string, around: number, along: number, sizes: Sizes): Preset {
  return { name, description, layout: () => structuredClone({ ...gridLayout(name, around, along, true), ...sizes }) };
}

const THREE_PATCHES = gridLayout('', 12, 4, true).electrodes.map((electrode) => ({
  ...electrode,
  grid: Math.floor(electrode.around / 4),
}));

/** A size that its source does not give is left out. */
export const PRESETS: readonly Preset[] = [
  preset('rpc-net', 'three gel strips of 16 x 2, as in the RPC-Net paper', 16, 6, { aroundMm: 15, alongMm: 10 }),
  preset('hde-array', 'the HDE-Array: two elastic rings of 32 dry silver discs', 32, 2, { alongMm: 10, diameterMm: 4 }),
  preset('felt', 'the FELT sleeve: eight bipolar pairs of dry steel discs', 8, 1, { diameterMm: 12, bipolarMm: 25 }),
  preset('textile', 'three printed 4 x 4 textile patches, spread evenly around the arm', 12, 4, {
    electrodes: THREE_PATCHES,
    aroundMm: 12,
    alongMm: 12,
    diameterMm: 6,
  }),
  // Four staggered rows of 10 mm discs in a width of 42 mm.
  preset('stretchable', 'a stretchable sleeve of 16 x 4 staggered, dry gold discs', 16, 4, {
    alongMm: 10.7,
    diameterMm: 10,
    staggered: true,
  }),
  preset('patch-8x8', 'a square gel patch, as used for motor unit decomposition', 8, 8, {
    ring: false,
    aroundMm: 8,
    alongMm: 8,
    diameterMm: 2,
  }),
  preset('linear-8', 'a linear array along the fibres', 1, 8, { ring: false, alongMm: 5 }),
];

/** The layout that a preset's name stands for, or undefined if it is no preset. */
export function findPreset(name: string): Layout | undefined {
  const wanted = name.trim().toLowerCase();
  const match = /^(ring|grid)-(\d+)x(\d+)$/.exec(wanted);
  if (!match) return PRESETS.find((each) => each.name === wanted)?.layout();
  const [around, along] = [Number(match[2]), Number(match[3])];
  numberIn(`the number of electrodes in ${name}`, around * along, { min: 1, max: 4096 });
  return gridLayout(match[0], around, along, match[1] === 'ring');
}

export function presetLayout(name: string): Layout {
  const layout = findPreset(name);
  if (layout) return layout;
  const names = PRESETS.map((each) => each.name).join(', ');
  throw new MyoloomError('option', `"${name}" is not an array preset; use ring-AxB, grid-AxB or one of ${names}`);
}
