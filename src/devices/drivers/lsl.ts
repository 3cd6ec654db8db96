import type { ReadOptions } from '../../core/read-options.ts';
import { type Channel, type ChannelKind, sliceBlock } from '../../core/recording.ts';
import { range } from '../../core/summary.ts';
import { canonicalUnit, degreesPer } from '../../core/units.ts';
import type { Connect, Packet } from '../device.ts';
import { isValueFormat, type StreamDescription, type StreamHead } from '../lsl/description.ts';
import { type FeedFormat, FeedParser, feedRequest, type StampedSamples } from '../lsl/feed.ts';
import { dialStream, findStream, followClock, readDescription, unusable } from '../lsl/inlet.ts';
import { followMarkers, type Marker } from '../lsl/markers.ts';
import { queryFor } from '../lsl/query.ts';
import type { Settings } from '../spec.ts';

function signalFeed(head: StreamHead): FeedFormat {
  const { channel_format: format, channel_count: channels, nominal_srate: rate } = head;
  const advice = `to keep it as events beside a signal, write markers=${head.name}`;
  if (!isValueFormat(format) || format === 'string') throw unusable(head, `holds ${format}, not numbers; ${advice}`);
  if (rate === 0) throw unusable(head, `has no regular rate; ${advice}`);
  return { format, channels, rate };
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
): Iterable<{ packet: Packet; stamp: number }> {
  let [from, lost] = [0, 0];
  for (let i = 0; i <= stamps.length; i++) {
    const leap = stamps[i] - (i > 0 ? stamps[i - 1] : before) - 1 / rate;
    if (i < stamps.length && !(leap > Math.max(jitter, 0.5 / rate))) continue;
    if (i > from) {
      const stamp = Number.isNaN(stamps[from]) ? stamps[i - 1] - (i - 1 - from) / rate : stamps[from];
      yield { packet: { ...sliceBlock({ data }, from, i), lost, estimated: jitter > 0 }, stamp };
    }
    [from, lost] = [i, Math.round(leap * rate)];
  }
}

export function lslDriver(name: string, settings: Settings, network = false, read: ReadOptions = {}): Connect {
  const [sourceId, markerName] = [settings.text('source'), settings.text('markers')];
  const session = settings.text('session') ?? 'default';
  const query = queryFor({
    session_id: session,
    name,
    source_id: sourceId,
    type: settings.text('type') ?? (name || sourceId ? undefined : 'EMG'),
  });
  const markerQuery = markerName && queryFor({ session_id: session, name: markerName });
  const port = settings.number('port', { min: 1, max: 65535, whole: true }, undefined);
  const host = settings.text('host');
  const jitter = settings.number('jitter', { min: 0 }, 0.25);
  let takeMarkers: (() => Marker[]) | undefined;

  return async (options) => {
    const stream = await findStream(query, { host, port, network }, options);
    const feed = signalFeed(stream.head);
    const { rate } = feed;
    const description = await readDescription(stream, options);
    const clock = followClock(stream);
    const timeable = (await clock()) !== undefined;
    const link = await dialStream(stream, options);
    // Markers outlive a connection, so that those sent during a break of the signal are kept.
    if (markerQuery) {
      takeMarkers ??= await followMarkers(markerQuery, { host, network }, options).catch(async (error) => {
        await link.close();
        throw error;
      });
    }
    link.write(feedRequest(stream.head.uid, feed));
    const parser = new FeedParser(link.name, feed);
    return {
      info: {
        source: link.name,
        rate,
        channels: channelsOf(description, read),
        envelope: read.envelope ?? read.remembered?.envelope,
        simulated: description.simulated,
      },
      async *packets(): AsyncIterable<Packet> {
        for (let last = Number.NaN, tied = !timeable; ; ) {
          const samples = parser.append(await link.read());
          if (!samples) continue;
          for (const { packet, stamp } of splitAtLeaps(samples, last, rate, jitter)) {
            const timed = Number.isFinite(stamp);
            const markers = (timed && takeMarkers?.()) || [];
            const tie = timed && !tied;
            const here = tie || markers.length > 0 ? stamp - ((await clock()) ?? 0) : 0;
            const events = markers.map(({ label, stamp }) => ({
              label,
              after: Number.isFinite(stamp) ? stamp - here : 0,
            }));
            // One sample's time on this computer's LSL clock ties the recording to other streams.
            if (tie) events.unshift({ label: `LSL time ${here.toFixed(6)}`, after: 0 });
            tied ||= tie;
            yield { ...packet, events, arrived: link.arrived };
          }
          last = samples.stamps[samples.stamps.length - 1];
        }
      },
      close: () => link.close(),
    };
  };
}
