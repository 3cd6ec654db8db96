// Bytes that liblsl 1.17.5 sent, kept by test/fixtures/devices/check-liblsl.py.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { acquire } from '../../src/devices/acquire.ts';
import { listen } from '../../src/devices/address.ts';
import { parseDescription } from '../../src/devices/lsl/description.ts';
import { bindUdp, lslClock } from '../../src/devices/lsl/discovery.ts';
import { FeedParser, feedResponse } from '../../src/devices/lsl/feed.ts';
import { followMarkers } from '../../src/devices/lsl/markers.ts';
import { LslOutlet } from '../../src/devices/lsl/outlet.ts';
import { matchesQuery } from '../../src/devices/lsl/query.ts';
import { openDevice } from '../../src/devices/open.ts';
import { mutateBytes } from '../support/mutations.ts';
import { hex, until } from './support.ts';

const liblsl = JSON.parse(readFileSync(new URL('../fixtures/devices/liblsl.json', import.meta.url), 'utf8'));
const host = '127.0.0.1';
const TEXTS = ['fist', '', 'Daumen über', 'x'.repeat(300)];

function textsByBytes(feed) {
  const parser = new FeedParser('stream', feed);
  return [...hex(liblsl.feeds[feed.format])].flatMap((byte) => parser.appendTexts(Uint8Array.of(byte)));
}

/** Answers with liblsl's bytes, from a clock that is `ahead` seconds fast. Returns the port to ask. */
async function replayOutlet(format, ahead, { vanishes = false } = {}) {
  let gone = false;
  const server = createServer((socket) => {
    socket.on('error', () => {});
    if (vanishes) return;
    socket.once('data', (request) =>
      socket.end(`${request}`.includes('fullinfo') ? liblsl.fullinfo : hex(liblsl.feeds[format])),
    );
  });
  const [data, udp] = [await listen(server, { host, port: 0 }), await bindUdp({ host, port: 0 })];
  const { port } = udp.address();
  const shortinfo = liblsl.shortinfo
    .slice(1)
    .replace(/(?<=<v4data_port>)\d+/, data.port)
    .replace(/(?<=<v4service_port>)\d+/, port)
    .replace('float32', format)
    .replace('<channel_count>2', `<channel_count>${format === 'string' ? 1 : 2}`);
  udp.on('message', (message, sender) => {
    const [method, probe, asker] = `${message}`.split('\r\n');
    if (gone) return;
    gone = vanishes;
    const now = lslClock() + ahead;
    udp.send(
      method === 'LSL:timedata' ? ` ${probe} ${now} ${now}` : asker.split(' ')[1] + shortinfo,
      sender.port,
      host,
    );
  });
  onTestFinished(() => void [server.close(), udp.close()]);
  return port;
}

test.each([
  ['float32', 1.5, -(2 ** 100)],
  ['double64', 0.1, -1e300],
  ['int8', 127, -128],
  ['int16', 32767, -32768],
  ['int32', 2 ** 31 - 1, -(2 ** 31)],
  ['int64', 2 ** 53 - 1, -(2 ** 53)],
])('%s samples', (format, a, b) => {
  expect(textsByBytes({ format, channels: 2, rate: 100 })).toEqual([
    { stamp: Number.NaN, texts: [`${a}`, `${b}`] },
    { stamp: 50, texts: [`${a}`, `${b}`] },
    { stamp: 50.01, texts: [`${b}`, `${a}`] },
  ]);
});

test('strings, with lengths of one byte and of four', () => {
  expect(textsByBytes({ format: 'string', channels: 1, rate: 0 })).toEqual(
    TEXTS.map((text, i) => ({ stamp: 50 + i, texts: [text] })),
  );
});

test('a text that claims gigabytes is refused', () => {
  const parser = new FeedParser('stream', { format: 'string', channels: 1, rate: 0 });
  expect(() => parser.appendTexts(hex(`${liblsl.feeds.string} 01 04 FFFFFFFF`))).toThrow('more than 1 MB');
});

test('an inlet that joins within a chunk sees no gap, and dates its first sample', async () => {
  const device = await openDevice(`lsl,port=${await replayOutlet('float32', 20)}`, { reconnect: 0 });
  expect(device.info.channels).toEqual([
    { name: 'Flexor <ü> & "1"', unit: 'uV', kind: 'emg' },
    { name: '007', unit: 'uV', kind: 'emg' },
  ]);
  const events = [];
  const recorder = { append() {}, gap() {}, event: (label) => events.push(label) };
  expect(await acquire(device, { recorder })).toEqual({ samples: 3, lost: 0, gaps: [] });
  expect(events.map((label) => Number(label.replace('LSL time ', '')))).toEqual([expect.closeTo(29.99, 1)]);
});

test("markers are moved to this computer's clock, and a stream of them is no signal", async () => {
  const port = await replayOutlet('string', 20);
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const options = { timeout: 15, stall: 15, signal: stop.signal, onStatus() {} };
  const take = await followMarkers('', { port }, options);
  const markers = [];
  await until(() => markers.push(...take()) >= 3);
  expect(markers.slice(0, 3)).toEqual([0, 2, 3].map((i) => ({ label: TEXTS[i], stamp: expect.closeTo(30 + i, 1) })));
  await expect(openDevice(`lsl,port=${port}`)).rejects.toThrow(/holds string, not numbers.*markers=Arm/);
});

test('a marker stream that is gone but leaves its connection open is noticed', async () => {
  const port = await replayOutlet('string', 0, { vanishes: true });
  const [stop, said] = [new AbortController(), []];
  onTestFinished(() => stop.abort());
  await followMarkers(
    '',
    { port },
    { timeout: 15, stall: 0.05, signal: stop.signal, onStatus: (text) => said.push(text) },
  );
  await until(() => said.length > 1);
  expect(said[1]).toContain('no markers are kept until it is back');
});

test("an outlet answers liblsl's requests, and with liblsl's own bytes", async () => {
  const description = parseDescription(liblsl.fullinfo);
  const theirs = Buffer.from(feedResponse(description.head.uid, 2)).toString('hex');
  expect(liblsl.feeds.float32.slice(0, theirs.length)).toBe(theirs);
  expect(matchesQuery(liblsl.recoveryQuery.split('\r\n')[1], description)).toBe(true);

  const options = { name: 'Arm', type: 'EMG', rate: 100, channels: description.channels, port: 0 };
  const outlet = await LslOutlet.open(options, (socket) => socket.end());
  const udp = await bindUdp({ host, port: 0 });
  onTestFinished(() => void [outlet.close(), udp.close()]);
  const { uid, v4data_port, v4service_port } = outlet.description.head;
  const feed = connect(v4data_port, host);
  feed.write(liblsl.feedRequest.replace(description.head.uid, uid));
  expect(Buffer.concat(await feed.toArray())).toEqual(Buffer.from(feedResponse(uid, 2)));
  udp.send(liblsl.timeProbe, v4service_port, host);
  expect(`${(await once(udp, 'message'))[0]}`).toContain(` ${liblsl.timeProbe.split('\r\n')[1]} `);
});

test.each(Object.keys(liblsl.feeds))('damaged markers of %s give whole samples, or a plain error', (format) => {
  const channels = format === 'string' ? 1 : 2;
  return mutateBytes(format, hex(liblsl.feeds[format]), (bytes) => {
    const parser = new FeedParser(format, { format, channels, rate: 0 });
    for (let at = 0; at < bytes.length; at += 7)
      for (const { texts } of parser.appendTexts(bytes.subarray(at, at + 7))) expect(texts).toHaveLength(channels);
  });
});

test('a damaged description of a stream is whole, or is none', () =>
  mutateBytes('description', Buffer.from(liblsl.fullinfo), (bytes) => {
    const description = parseDescription(Buffer.from(bytes).toString());
    if (description) expect(description.head.channel_count).toBeGreaterThan(0);
  }));
