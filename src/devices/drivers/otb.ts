import { concatBytes } from '../../core/bytes.ts';
import { MyoloomError } from '../../core/errors.ts';
import { isLoopback, parseAddress } from '../address.ts';
import type { Connect, Packet } from '../device.ts';
import { accept, dial, type Link } from '../link.ts';
import { detectFormat, FrameParser, probeBytes } from '../protocols/frames.ts';
import type { OtbProtocol } from '../protocols/otb.ts';
import type { Settings } from '../spec.ts';

async function readAtLeast(link: Link, length: number, start: Uint8Array): Promise<Uint8Array> {
  const parts = [start];
  for (let size = start.length; size < length; size += parts[parts.length - 1].length) parts.push(await link.read());
  return concatBytes(parts);
}

export function otbDriver(protocol: OtbProtocol, place: string, settings: Settings): Connect {
  const { title, greeting = '' } = protocol;
  const address = parseAddress(title, place, protocol.port);
  const { rate, start, stop, formats } = protocol.setup(settings);
  const counted = settings.on('counter', true);
  const advice = isLoopback(address.host) ? `. That address is this computer alone; ${protocol.hardware}` : '';

  return async (options) => {
    const link = await (protocol.listener === 'device' ? dial : accept)(title, address, options, advice);
    try {
      link.write(start);
      const hello = await readAtLeast(link, greeting.length, new Uint8Array());
      if (new TextDecoder().decode(hello.subarray(0, greeting.length)) !== greeting) {
        throw new MyoloomError('io', `${link.name} did not greet with "${greeting}"; another program has that port`);
      }
      const first = await readAtLeast(link, probeBytes(formats), hello.subarray(greeting.length));
      const format = counted ? detectFormat(formats, first) : formats[0];
      if (!format) {
        const cause = 'no sample counter is where the protocol puts it, so the frames are not of the expected size';
        throw new MyoloomError('io', `${link.name}: ${cause}; check the model and channels=, or set counter=off`);
      }
      const parser = new FrameParser(link.name, format, counted);
      const channels = format.fields.map(({ channel }) => channel);
      return {
        info: { source: link.name, rate, channels, counterWrap: format.counter.wrap, emulatorOnly: true },
        async *packets(): AsyncIterable<Packet> {
          for (let bytes = first; ; bytes = await link.read()) {
            for (const packet of parser.append(bytes)) yield { ...packet, arrived: link.arrived };
          }
        },
        close: () => link.close(stop),
      };
    } catch (error) {
      await link.close(stop);
      throw error;
    }
  };
}
