// The public API that needs Node: files, devices and studies.
export { writeAtomic } from './files/disk.ts';
export { openLabelled } from './files/labelled-files.ts';
export { readMarkerMap, readMarkers } from './files/markers.ts';
export { openRecording, readLayout, readRecording, writeRecording } from './files/recordings.ts';
