import type { ComponentType } from 'preact';
import { FilesPage } from './pages/files.tsx';

export interface PageEntry {
  /** The page is at `#/id`. */
  id: string;
  title: string;
  view: ComponentType;
}

/** In the order of the menu. */
// biome-ignore format: one line a page
export const PAGES: PageEntry[] = [
  { id: 'files', title: 'Files', view: FilesPage },
];
