import type { AnalysisName } from '../format.ts';
import type { Analysis } from './analysis.ts';

const ANALYSES: Record<AnalysisName, () => Promise<Analysis>> = {
  pose: async () => (await import('./pose.ts')).pose,
  gestures: async () => (await import('./gestures.ts')).gestures,
  units: async () => (await import('./units.ts')).units,
  quality: async () => (await import('./quality.ts')).quality,
};

/** Even the import of a module that is loaded already is slow beside a small job. */
const loaded: Partial<Record<AnalysisName, Promise<Analysis>>> = {};

export function loadAnalysis(name: AnalysisName): Promise<Analysis> {
  loaded[name] ??= ANALYSES[name]();
  return loaded[name];
}
