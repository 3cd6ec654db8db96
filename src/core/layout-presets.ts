import { MyoloomError, numberIn } from './errors.ts';
import { gridLayout, type Layout } from './layout.ts';

/** The layout that a preset's name stands for, or undefined if it is no preset. */
export function findPreset(name: string): Layout | undefined {
  const match = /^(ring|grid)-(\d+)x(\d+)$/.exec(name.trim().toLowerCase());
  if (!match) return undefined;
  const [around, along] = [Number(match[2]), Number(match[3])];
  numberIn(`the number of electrodes in ${name}`, around * along, { min: 1, max: 4096 });
  return gridLayout(match[0], around, along, match[1] === 'ring');
}

export function presetLayout(name: string): Layout {
  const layout = findPreset(name);
  if (layout) return layout;
  throw new MyoloomError('option', `"${name}" is not an array preset; use ring-AxB, grid-AxB or one from "array list"`);
}
