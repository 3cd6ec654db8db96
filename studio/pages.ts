import type { ComponentType } from 'preact';
import { DevicePage } from './pages/device.tsx';
import { FilesPage } from './pages/files.tsx';
import { LivePage } from './pages/live.tsx';
import { RecordPage } from './pages/record.tsx';
import { SignalPage } from './pages/signal.tsx';
import { TestsPage } from './pages/tests.tsx';
import { TrainPage } from './pages/train.tsx';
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
  { id: 'device', title: 'Device', view: DevicePage },
  { id: 'signal', title: 'Signal check', view: SignalPage },
  { id: 'record', title: 'Record', view: RecordPage },
  { id: 'train', title: 'Train', view: TrainPage },
  { id: 'live', title: 'Live', view: LivePage },
  { id: 'tests', title: 'Online tests', view: TestsPage },
  { id: 'review', title: 'Review', view: ReviewPage },
  { id: 'units', title: 'Motor units', view: UnitsPage },
  { id: 'files', title: 'Files', view: FilesPage },
];
