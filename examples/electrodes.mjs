// Writes a simulated recording, reads it back as any file is read, and looks for bad channels.
import { findBadChannels, simulateGestures } from 'myoloom';
import { openRecording, writeRecording } from 'myoloom/node';

const { recording } = simulateGestures({ layout: 'ring-8x2', repetitions: 1, badChannels: 2 });
await writeRecording('simulated.edf', recording);

for (const { channel, reason } of findBadChannels(await openRecording('simulated.edf'))) {
  console.log(`Channel ${channel + 1}: ${reason}`);
}
