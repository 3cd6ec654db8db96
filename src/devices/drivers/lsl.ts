import { concatBytes } from '../../core/bytes.ts';
import { MyoloomError } from '../../core/errors.ts';
import type { ReadOptions } from '../../core/read-options.ts';
import { type Channel, type ChannelKind, sliceBlock } from '../../core/recording.ts';
import { range } from '../../core/summary.ts';
import { canonicalUnit, degreesPer } from '../../core/units.ts';
import { LOOPBACK } from '../address.ts';
import type { Connect, ConnectOptions, Packet } from '../device.ts';
import { dial, type Link, waitLimit } from '../link.ts';
import {
  MAX_CHANNELS,
  type NumberFormat,
  parseDescription,
  type StreamDescription,
  VALUE_BYTES,
} from '../lsl/description.ts';
import { clockOffset, type FoundStream, type LslScope, resolveStreams } from '../lsl/discovery.ts';
import { FeedParser, feedRequest, type StampedSamples } from '../lsl/feed.ts';
import { queryFor } from '../lsl/query.ts';
import type { Settings } from '../spec.ts';

const MAX_DESCRIPTION_BYTES = 4 << 20;

async function findOne(query: string, scope: LslScope, options: ConnectOptions): Promise<FoundStream> {
  options.onStatus(`looking for an LSL stream with ${query}`);
  const { signal, done } = waitLimit(options);
  const found = await resolveStreams(query, scope, signal).finally(done);
  if (found.length === 1) return found[0];
  if (found.length > 1) {
    const names = found.map(({ head }) => `"${head.name}" (source=${head.source_id})`).join(', ');
    throw new MyoloomError('option', `several LSL streams have ${query}: ${names}; name one, as in lsl:NAME`);
  }
  const advice = `. Only ${scope.host ?? LOOPBACK} was asked; add host=ADDRESS, or --lsl-network for multicast and broadcast`;
  throw new MyoloomError(
    'io',
    `no LSL stream with ${query} answered in ${options.timeout} s${scope.network ? '' : advice}`,
  );
}

/** The outlet sends its description and hangs up. */
async function readDescription(link: Link): Promise<StreamDescription> {
  link.write('LSL:fullinfo\r\n');
  const parts: Uint8Array[] = [];
  for (let size = 0; size <= MAX_DESCRIPTION_BYTES; ) {
    const bytes = await link.read().catch(() => undefined);
    if (!bytes) break;
    parts.push(bytes);
    size += bytes.length;
  }
  await link.close();
  const description = parseDescription(new TextDecoder().decode(concatBytes(parts)));
  if (description) return description;
  throw new MyoloomError('io', `${link.name}: its description is not valid, or is over 4 MB`);
}

function kindOf(type: string, unit: string): ChannelKind {
  if (/^(trig|stim|sync|marker)/i.test(type)) return 'sync';
  if (/^angle/i.test(type) || degreesPer(unit)) return 'angle';
  if (/^force/i.test(type)) return 'force';
  return /emg|exg|^$/i.test(type) ? 'emg' : 'other';
}

function channelsOf({ head, channels }: StreamDescription, read: ReadOptions): Channel[] {
  const listed = channels.length === head.channel_count ? channels : [];
  const named = new Set(listed.map(({ label }) => label).filter(Boolean)).size === head.channel_count;
  return range(head.channel_count).map((index) => {
    const { label = '', unit = '', type = '' } = listed[index] ?? {};
    // Amplifiers made for EEG give every electrode the type of the whole stream.
    const kind = kindOf(type === head.type && /^eeg$/i.test(type) ? '' : type, unit);
    const stated = unit || (kind === 'emg' ? (read.unit ?? read.remembered?.unit ?? '') : '');
    return { name: named ? label : `${kind}${index + 1}`, unit: canonicalUnit(stated), kind };
  });
}

/** LSL has no counter, so a loss is a leap in the time stamps of more than `jitter` seconds. */
function* splitAtLeaps(
  { data, stamps }: StampedSamples,
  before: number,
  rate: number,
  jitter: number,
): Iterable<Packet> {
  let [from, lost] = [0, 0];
  for (let i = 0; i <= stamps.length; i++) {
    const leap = stamps[i] - (i > 0 ? stamps[i - 1] : before) - 1 / rate;
    if (i < stamps.length && !(leap > Math.max(jitter, 0.5 / rate))) continue;
    if (i > from) yield { ...sliceBlock({ data }, from, i), lost, estimated: jitter > 0 };
    [from, lost] = [i, Math.round(leap * rate)];
  }
}

export function lslDriver(name: string, settings: Settings, network = false, read: ReadOptions = {}): Connect {
  const sourceId = settings.text('source');
  const query = queryFor({
    session_id: settings.text('session') ?? 'default',
    name,
    source_id: sourceId,
    type: settings.text('type') ?? (name || sourceId ? undefined : 'EMG'),
  });
  const port = settings.number('port', { min: 1, max: 65535, whole: true }, undefined);
  const scope = { host: settings.text('host'), port, network };
  const jitter = settings.number('jitter', { min: 0 }, 0.25);

  return async (options) => {
    const { host, head } = await findOne(query, scope, options);
    const title = `LSL stream "${head.name}"`;
    const refuse = (cause: string): MyoloomError => new MyoloomError('input', `${title} ${cause}`);
    if (!Object.hasOwn(VALUE_BYTES, head.channel_format)) throw refuse(`holds ${head.channel_format}, not numbers`);
    if (head.nominal_srate === 0) throw refuse('has no regular rate');
    if (head.channel_count > MAX_CHANNELS) throw refuse(`has more than ${MAX_CHANNELS} channels`);
    if (head.version < 1.1 || head.v4data_port === 0) throw refuse('does not offer LSL protocol 1.10 over IPv4');
    const rate = head.nominal_srate;
    const feed = { format: head.channel_format as NumberFormat, channels: head.channel_count, rate };
    const address = { host, port: head.v4data_port };
    const description = { ...(await readDescription(await dial(title, address, options))), head };
    const offset = head.v4service_port > 0 ? await clockOffset({ host, port: head.v4service_port }) : undefined;
    const link = await dial(title, address, options);
    link.write(feedRequest(head.uid, feed));
    const parser = new FeedParser(link.name, feed);
    const { simulated } = description;
    return {
      info: {
        source: link.name,
        rate,
        channels: channelsOf(description, read),
        envelope: read.envelope ?? read.remembered?.envelope,
        simulated,
        emulatorOnly: true,
      },
      async *packets(): AsyncIterable<Packet> {
        for (let last = Number.NaN; ; ) {
          const samples = parser.append(await link.read());
          if (!samples) continue;
          // The first sample's time on this computer's LSL clock ties the recording to other streams.
          const first = Number.isNaN(last) && offset !== undefined;
          let note = first ? `LSL time ${(samples.stamps[0] - offset).toFixed(6)}` : undefined;
          for (const packet of splitAtLeaps(samples, last, rate, jitter)) {
            yield { ...packet, note, arrived: link.arrived };
            note = undefined;
          }
          last = samples.stamps[samples.stamps.length - 1];
        }
      },
      close: () => link.close(),
    };
  };
}
