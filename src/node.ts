// The public API that needs Node: files, devices and studies.
export { writeAtomic } from './files/disk.ts';
export { openRecording, readLayout, readRecording, writeRecording } from './files/recordings.ts';
