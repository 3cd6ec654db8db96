import { MyoloomError, oneOf } from './errors.ts';
import type { Layout } from './layout.ts';
import { range } from './summary.ts';

export interface LayoutSubset {
  /** Positions among the layout's channels, from 0, in their order. */
  indices: number[];
  layout: Layout;
}

/** Rows lie along the arm and count from 1 at the elbow; every `step`-th column is kept, starting at `first`. */
interface Choice {
  rows?: number[];
  step?: number;
  first?: number;
}

const ring16 = (rows: number[]) => (layout: Layout) => ({ rows, step: layout.around / 16 });

const SUBSETS: Record<string, Choice | ((layout: Layout) => Choice)> = {
  // Table I of the RPC-Net paper.
  A1: { rows: [1, 2, 3, 4] },
  A2: { rows: [1, 2, 5, 6] },
  A3: { rows: [3, 4, 5, 6] },
  B1: { rows: [1, 2] },
  B2: { rows: [3, 4] },
  B3: { rows: [5, 6] },
  ...Object.fromEntries(range(6).map((row) => [`C${row + 1}`, { rows: [row + 1] }])),
  D1: { step: 2, first: 2 },
  D2: { step: 2, first: 1 },
  ...Object.fromEntries(range(4).map((column) => [`F${column + 1}`, { step: 4, first: column + 1 }])),
  // The conditions of the HDE-Array paper.
  '16x2': ring16([1, 2]),
  '16x4': ring16([1, 2, 3, 4]),
  proximal: { rows: [1] },
  distal: (layout) => ({ rows: [layout.along] }),
};

export const SUBSET_NAMES: readonly string[] = Object.keys(SUBSETS);

/** The channels that one of the papers' electrode subsets keeps, and the array that they form. */
export function layoutSubset(layout: Layout, subset: string): LayoutSubset {
  const name = oneOf('the electrode subset', subset, SUBSET_NAMES);
  const rule = SUBSETS[name];
  const choice: Choice = typeof rule === 'function' ? rule(layout) : rule;
  const { rows = range(layout.along).map((row) => row + 1), step = 1, first = 1 } = choice;
  const refuse = (need: string): never => {
    const has = `${layout.name} has ${layout.around} electrodes around the arm and ${layout.along} along it`;
    throw new MyoloomError('option', `the electrode subset ${name} needs ${need}; ${has}`);
  };
  const [firstRow, lastRow] = [rows[0], rows[rows.length - 1]];
  if (!Number.isInteger(step)) refuse('a multiple of 16 electrodes around the arm');
  if (lastRow > layout.along) refuse(`${lastRow} rows along the arm`);

  const indices = range(layout.electrodes.length).filter((index) => {
    const { around, along } = layout.electrodes[index];
    return rows.includes(along + 1) && around % step === first - 1;
  });
  if (indices.length === 0) refuse('electrodes where this array has none');
  const electrodes = indices.map((index) => {
    const electrode = layout.electrodes[index];
    return { ...electrode, around: Math.floor(electrode.around / step), along: electrode.along + 1 - firstRow };
  });
  const reduced: Layout = {
    ...layout,
    name: `${layout.name}:${name}`,
    around: Math.ceil((layout.around - first + 1) / step),
    along: lastRow - firstRow + 1,
    electrodes,
  };
  if (layout.aroundMm !== undefined) reduced.aroundMm = layout.aroundMm * step;
  return { indices, layout: reduced };
}
