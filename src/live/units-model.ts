import type { LiveFrame } from '../devices/outputs/output.ts';
import { DISCHARGE_HEADER, type Discharge, dischargeRow, UnitDecoder } from '../units/decoder.ts';
import type { Decomposition } from '../units/decomposition.ts';
import type { LiveDecoder, LiveModel } from './decoder.ts';

type UnitFrame = Extract<LiveFrame, { kind: 'units' }>;

export function liveUnits(model: Decomposition): LiveModel {
  return {
    kind: 'units',
    input: model.input,
    decoderFor(stream): LiveDecoder<UnitFrame> {
      const decoder = new UnitDecoder(model, stream);
      const frameOf = (discharge: Discharge): UnitFrame => {
        const [time, unit, sample] = dischargeRow(discharge, stream);
        return { kind: 'units', time, unit, sample };
      };
      const names = model.units.map((_, index) => `unit${index + 1}`);
      return {
        info: { kind: 'units', names, rate: 0, simulated: Boolean(stream.simulated || model.simulated) },
        header: DISCHARGE_HEADER,
        row: ({ time, unit, sample }) => [time, unit, sample],
        process: (block) => decoder.process(block).map(frameOf),
        flush: () => decoder.flush().map(frameOf),
      };
    },
  };
}
