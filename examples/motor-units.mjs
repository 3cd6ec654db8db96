// Decomposes a small simulated grid into motor units.
import { decompose, simulateUnits } from 'myoloom';

const { recording, units: truth } = simulateUnits({ seconds: 8, force: 10, layout: 'grid-6x6' });
const { units } = decompose(recording, { iterations: 32 });

console.log(`${units.length} of ${truth.length} active units found (simulated)`);
for (const { discharges, sil } of units) console.log(`${discharges.length} discharges, SIL ${sil.toFixed(3)}`);
