import type { RecordingInfo } from './recording.ts';

/** A guided recording without motion capture stores this as an event. It is in users' files, so it may not change. */
export const PROMPTED_NOTE = 'the joint angles are those of the prompted pose, and were not measured';

export const isPrompted = ({ events }: RecordingInfo): boolean => events.some(({ label }) => label === PROMPTED_NOTE);
