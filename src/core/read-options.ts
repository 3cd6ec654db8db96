import type { Layout } from './layout.ts';

/** What a file may leave unsaid. */
export interface ReadOptions {
  /** Hz */
  rate?: number;
  /** The unit of the EMG: `uV`, `mV` or `V`. */
  unit?: string;
  /** The variable, stream or columns that hold the EMG. */
  emg?: string;
  /** The variable, stream or columns that hold the joint angles. */
  angles?: string;
  layout?: Layout;
  /** The EMG is rectified and smoothed already. */
  envelope?: boolean;
  /** What a model was trained with. It fills only what neither the file nor the options above settle. */
  remembered?: Omit<ReadOptions, 'remembered'>;
}
