// The public API that runs in Node and in browsers. Every name here is a promise: add on purpose, never remove.
export { MyoloomError } from './core/errors.ts';
export type { Layout } from './core/layout.ts';
export { presetLayout } from './core/layout-presets.ts';
export type { MarkerRecording } from './core/markers.ts';
export type { Progress, RunOptions } from './core/progress.ts';
export type { ReadOptions } from './core/read-options.ts';
export type { Block, Channel, Recording, RecordingSource, RecordingStream } from './core/recording.ts';
export { fitHand, type HandFit, type HandFitOptions } from './hand/fit.ts';
export { forwardKinematics } from './hand/kinematics.ts';
export type { MarkerMap } from './hand/marker-map.ts';
export type { Hand } from './hand/model.ts';
export { standardHand } from './hand/standard-hand.ts';
export { joinMarkers } from './pose/with-markers.ts';
