import type { ComponentType } from 'preact';
import { FilesPage } from './pages/files.tsx';
import { ReviewPage } from './review/review-page.tsx';
import { UnitsPage } from './review/units-page.tsx';

export interface PageEntry {
  /** The page is at `#/id`. */
  id: string;
  title: string;
  view: ComponentType;
}

/** In the order of the menu. */
// biome-ignore format: one line a page
export const PAGES: PageEntry[] = [
  { id: 'review', title: 'Review', view: ReviewPage },
  { id: 'units', title: 'Motor units', view: UnitsPage },
  { id: 'files', title: 'Files', view: FilesPage },
];
