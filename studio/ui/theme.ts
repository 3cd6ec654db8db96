import { clamp } from '../../src/core/summary.ts';
import { Store } from './store.ts';

export type Theme = 'light' | 'dark';

const KEY = 'myoloom-theme';
const system = matchMedia('(prefers-color-scheme: dark)');
const chosen = (): Theme => ((localStorage.getItem(KEY) ?? (system.matches && 'dark')) === 'dark' ? 'dark' : 'light');

/** The system's, until the user picks one. Whatever draws on a canvas must draw again when it changes. */
export const theme = new Store(chosen());

function apply(): void {
  document.documentElement.dataset.theme = chosen();
  theme.set(chosen());
}
apply();
system.addEventListener('change', apply);

export function toggleTheme(): void {
  localStorage.setItem(KEY, theme.value === 'dark' ? 'light' : 'dark');
  apply();
}

/** A colour of styles.css by its name, such as `accent`, for a canvas. */
export function colour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/** Okabe and Ito's colours, which stay apart with any colour vision. */
export const seriesColour = (index: number): string => colour(`series-${(index % 6) + 1}`);

// biome-ignore format: nine evenly spaced colours of viridis
const VIRIDIS = [[68, 1, 84], [71, 45, 123], [59, 82, 139], [44, 114, 142], [33, 145, 140], [40, 174, 128], [94, 201, 98], [173, 220, 48], [253, 231, 37]];

/** `share` runs from 0 to 1. */
export function viridis(share: number): string {
  const place = clamp(share || 0, 0, 1) * (VIRIDIS.length - 1);
  const below = Math.min(Math.floor(place), VIRIDIS.length - 2);
  const mixed = VIRIDIS[below].map((low, part) => low + (VIRIDIS[below + 1][part] - low) * (place - below));
  return `rgb(${mixed.map(Math.round).join(' ')})`;
}
