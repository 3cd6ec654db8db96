// A stream of markers that is read beside a signal.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../core/errors.ts';
import type { ConnectOptions } from '../device.ts';
import { type Link, RETRY_MS, waitLimit } from '../link.ts';
import { isValueFormat } from './description.ts';
import { type FoundStream, type LslScope, resolveStreams } from './discovery.ts';
import { FeedParser, feedRequest } from './feed.ts';
import { dialStream, findStream, followClock, type StreamClock, unusable } from './inlet.ts';
import { queryFor } from './query.ts';

/** Markers may be hours apart, so silence is no break. This is about the longest that a timer can wait. */
const ENDLESS_SECONDS = 2e6;
const ASK_EVERY_MS = 1000;

export interface Marker {
  /** Seconds on this computer's LSL clock. */
  stamp: number;
  label: string;
}

interface Subscription {
  link: Link;
  parser: FeedParser;
  clock: StreamClock;
}

/** liblsl may leave the connection of a destroyed outlet open, so the stream is asked whether it is still there. */
async function closeWhenGone(link: Link, { host, head }: FoundStream, options: ConnectOptions): Promise<void> {
  const scope = { host, port: head.v4service_port };
  while (link.open && scope.port > 0) {
    const { signal, done } = waitLimit({ ...options, timeout: options.stall });
    const answers = await resolveStreams(queryFor({ uid: head.uid }), scope, signal).finally(done);
    if (answers.length === 0) return link.close();
    await sleep(ASK_EVERY_MS, 0, { ref: false });
  }
}

async function subscribe(query: string, scope: LslScope, options: ConnectOptions): Promise<Subscription> {
  const stream = await findStream(query, scope, options);
  const { uid, channel_format: format, channel_count: channels, nominal_srate: rate } = stream.head;
  if (!isValueFormat(format)) throw unusable(stream.head, `holds ${format}, not text or numbers`);
  const link = await dialStream(stream, { ...options, stall: ENDLESS_SECONDS });
  link.write(feedRequest(uid, { format, channels, rate }));
  closeWhenGone(link, stream, options).catch(() => link.close());
  return { link, parser: new FeedParser(link.name, { format, channels, rate }), clock: followClock(stream) };
}

/**
 * Reads markers until `options.signal` is aborted, and gives the function that takes those which have come. The stream
 * must be there at the start. Later it may go and come back, as a stimulus program does, and the signal goes on.
 */
export async function followMarkers(query: string, scope: LslScope, options: ConnectOptions): Promise<() => Marker[]> {
  const waiting: Marker[] = [];

  async function readUntilBreak({ link, parser, clock }: Subscription): Promise<void> {
    try {
      for (;;) {
        const markers = parser.appendTexts(await link.read());
        const offset = (await clock()) ?? 0;
        for (const { stamp, texts } of markers) {
          const label = texts.join(' ').trim();
          if (label) waiting.push({ stamp: stamp - offset, label });
        }
      }
    } catch (error) {
      if (!options.signal.aborted) options.onStatus(`${messageOf(error)}; no markers are kept until it is back`);
      await link.close();
    }
  }

  async function follow(first: Subscription): Promise<void> {
    await readUntilBreak(first);
    while (!options.signal.aborted) {
      await sleep(RETRY_MS);
      const next = await subscribe(query, scope, { ...options, onStatus: () => {} }).catch(() => undefined);
      if (!next) continue;
      options.onStatus(`${next.link.name} is back`);
      await readUntilBreak(next);
    }
  }

  void follow(await subscribe(query, scope, options));
  return () => waiting.splice(0);
}
