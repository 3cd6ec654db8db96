// Bytes written out by hand from the makers' protocols, so that a driver and its emulator cannot share a mistake.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { concatBytes } from '../../src/core/bytes.ts';
import { detectFormat, encodeFrames, FrameParser } from '../../src/devices/protocols/frames.ts';
import { muovi, muoviPlus } from '../../src/devices/protocols/muovi.ts';
import { OtbCommandParser } from '../../src/devices/protocols/otb.ts';
import { crc8, otBioLabLight, quattrocento } from '../../src/devices/protocols/quattrocento.ts';
import { sessantaquattro, sessantaquattroPlus } from '../../src/devices/protocols/sessantaquattro.ts';
import { dividerOf, exgRegisters, packetFormat, ShimmerReplyParser } from '../../src/devices/protocols/shimmer.ts';
import { parseDeviceSpec, Settings } from '../../src/devices/spec.ts';
import { LossCounter } from '../../src/devices/supervise.ts';
import { compareWithSignal, hex, testRecording } from './support.ts';

const setup = (protocol, values = {}) => protocol.setup(new Settings('device', values));
const zeros = (bytes) => '00'.repeat(bytes);

/** The first sample of two frames, by channel name. */
function firstSample(format, ...frames) {
  const [packet, ...others] = new FrameParser('device', format).append(hex(frames.join('')));
  expect(others).toEqual([]);
  expect(packet.data[0]).toHaveLength(frames.length);
  const values = format.fields.map(({ channel }, index) => [channel.name, packet.data[index][0]]);
  return { counter: packet.counter, ...Object.fromEntries(values) };
}

describe('Quattrocento', () => {
  const inputs = '000014'.repeat(12);

  test('commands and their CRC', () => {
    expect(crc8(new TextEncoder().encode('123456789'))).toBe(0xa1);
    expect(crc8(hex(`890000${inputs}`))).toBe(0xf8);
    expect(crc8(hex(`800000${inputs}`))).toBe(0xcb);
    expect(setup(quattrocento).start).toEqual(hex(`CF0900${inputs}05`));
    expect(setup(quattrocento).stop.subarray(0, 39)).toEqual(hex(`800900${inputs}`));
    const { start } = setup(quattrocento, {
      rate: '10240',
      channels: '96',
      highpass: '200',
      lowpass: '900',
      decimate: 'off',
    });
    expect([start[0], start[5], start[38]]).toEqual([0b1001_1001, 0b0011_1000, 0b0011_1000]);
  });

  test('the emulator reads commands in pieces, and refuses a wrong CRC', () => {
    const parser = new OtbCommandParser(quattrocento);
    const bytes = hex(`890000${inputs}F8 800000${inputs}CB 890000${inputs}F7`);
    const commands = [...bytes].flatMap((byte) => parser.append(Uint8Array.of(byte)));
    expect(commands).toMatchObject([
      { action: 'start', rate: 2048, format: { bytes: 240 } },
      { action: 'stop' },
      { action: 'refuse' },
    ]);
  });

  test('a frame of 120 words', () => {
    const frame = (counter) => `E803 18FC ${zeros(2 * 93)} 0080 1027 ${zeros(30)} ${counter} FF7F ${zeros(12)}`;
    const sample = firstSample(setup(quattrocento, { channels: '96' }).formats[0], frame('FFFF'), frame('0000'));
    expect(sample.emg1).toBeCloseTo(508.63, 2);
    expect(sample.emg2).toBeCloseTo(-508.63, 2);
    expect(sample.emg96).toBeCloseTo(-16666.67, 1);
    expect(sample.aux1).toBeCloseTo(1.5259, 4);
    expect(sample).toMatchObject({ counter: 65535, trigger: 1 });
  });

  test('OTBioLab Light', () => {
    const { start, stop, formats } = setup(otBioLabLight);
    expect([start, stop].map((bytes) => Buffer.from(bytes).toString())).toEqual(['startTX', 'stopTX']);
    expect(formats.map(({ bytes }) => bytes / 2)).toEqual([408, 312, 216, 120]);
  });
});

describe('Sessantaquattro', () => {
  test('command words', () => {
    expect(setup(sessantaquattro)).toMatchObject({ start: hex('5841'), stop: hex('5840'), rate: 2000 });
    const values = { rate: '500', channels: '4', mode: 'bipolar', bits: '24', highpass: 'off' };
    expect(setup(sessantaquattro, values).start).toEqual(hex('0181'));
    expect(sessantaquattro.readCommand(hex('5841'))).toMatchObject({ rate: 2000, format: { bytes: 136 } });
    expect(sessantaquattroPlus.readCommand(hex('5841')).format.bytes).toBe(144);
  });

  test('big-endian frames of 16 and 24 bits', () => {
    const narrow = (counter) => `03E8 FC18 ${zeros(12)} 0007 0000 4000 E000 0000 0000 0000 ${counter}`;
    const sample = firstSample(
      setup(sessantaquattroPlus, { channels: '8' }).formats[0],
      narrow('0102'),
      narrow('0103'),
    );
    expect(sample.emg1).toBeCloseTo(286.1, 3);
    expect(sample.emg2).toBeCloseTo(-286.1, 3);
    expect(sample).toMatchObject({ counter: 258, aux1: 7, quaternion_w: 1, quaternion_x: -0.5 });

    const wide = (counter) => `0186A0 FFFC18 ${zeros(27)} ${counter}`;
    const format = setup(sessantaquattro, { channels: '8', bits: '24' }).formats[0];
    const { emg1, emg2 } = firstSample(format, wide('00FFFF'), wide('010000'));
    expect(emg1).toBeCloseTo(28610, 1);
    expect(emg2).toBeCloseTo(-286.1, 3);
  });

  test('the size of the frames is found from the counter', () => {
    const { formats } = setup(sessantaquattro);
    const { data } = testRecording(64, 2000, 40);
    for (const format of formats) expect(detectFormat(formats, encodeFrames(format, data, 65520))).toBe(format);
    expect(detectFormat(formats, new Uint8Array(10_000))).toBeUndefined();
  });
});

test('Muovi', () => {
  expect(setup(muovi)).toMatchObject({ start: hex('09'), stop: hex('08') });
  expect(setup(muovi, { rate: '500', mode: 'test' }).start).toEqual(hex('07'));
  expect(setup(muoviPlus).formats[0].bytes).toBe(140);
  const frame = (flags, counter) => `FC18 ${zeros(62)} 4000 0000 0000 C000 ${flags} ${counter}`;
  const [format] = setup(muovi).formats;
  const sample = firstSample(format, frame('8005', '7FFF'), frame('0005', '8000'));
  expect(sample.emg1).toBeCloseTo(-286.1, 3);
  expect(sample).toMatchObject({ counter: 32767, trigger: 1, quaternion_w: 1, quaternion_z: -1 });
  expect(firstSample(format, frame('7FFF', '0001'), frame('7FFF', '0002')).trigger).toBe(0);
});

describe('Shimmer3', () => {
  test("the registers are the maker's presets, at a faster converter rate", () => {
    const [emg, off] = exgRegisters({ divider: dividerOf('unit', 1024), gain: 12, bits: 24, test: false });
    expect([emg, off]).toEqual([[...hex('04 A0 10 69 60 20 00 00 02 03')], [...hex('04 A0 10 E1 E1 00 00 00 02 01')]]);
    expect(exgRegisters({ divider: 320, gain: 4, bits: 24, test: true })[0]).toEqual([
      ...hex('00 A3 10 45 45 00 00 00 02 01'),
    ]);
    expect(() => dividerOf('unit', 1000)).toThrow('the nearest is 992.97 Hz');
  });

  test("73077 counts at gain 4 are 5.270432 mV, as in the maker's export", () => {
    const format = packetFormat({ divider: 32, gain: 4, bits: 24 });
    const sample = firstSample(format, '00 E0FFFF 80 011D75 FEE28B', '00 000000 80 000000 000000');
    expect(sample.emg1).toBeCloseTo(5270.432, 2);
    expect(sample.emg2).toBeCloseTo(-5270.432, 2);
    expect(sample.counter).toBe(2 ** 19 - 1);
  });

  test('answers, status reports and packets are told apart byte by byte', () => {
    const messages = [
      'FF',
      '02 2000 01FF0109 03 01 1D1E1F',
      'FF',
      '8A 71 12',
      '00 200000 80 FF0000 0000FF',
      '62 02 04A0',
    ].map(hex);
    const parser = new ShimmerReplyParser(11);
    expect([...concatBytes(messages)].flatMap((byte) => parser.append(Uint8Array.of(byte)))).toEqual(messages);
  });
});

describe('frames', () => {
  const [format] = setup(sessantaquattro, { channels: '8' }).formats;
  const bytes = encodeFrames(format, testRecording(8, 2000, 100).data, 65500);
  const joined = (packets) => format.fields.map((_, channel) => packets.flatMap(({ data }) => [...data[channel]]));

  test('any split of the bytes gives the same samples', () => {
    const property = fc.property(fc.array(fc.nat(bytes.length), { maxLength: 30 }), (places) => {
      const cuts = [0, ...places.sort((a, b) => a - b), bytes.length];
      const parser = new FrameParser('device', format);
      const data = joined(cuts.slice(1).flatMap((to, i) => parser.append(bytes.subarray(cuts[i], to))));
      expect(data[0]).toHaveLength(100);
      expect(compareWithSignal(data, 8).worst).toBeLessThan(0.144);
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });

  test('after a lost byte nothing false is given out, and the stream is refused', () => {
    const parser = new FrameParser('device', format);
    const cut = 40 * format.bytes + 5;
    const data = joined(parser.append(concatBytes([bytes.subarray(0, cut), bytes.subarray(cut + 1)])));
    expect(data[0]).toHaveLength(40);
    expect(compareWithSignal(data, 8).worst).toBeLessThan(0.144);
    expect(() => parser.append(new Uint8Array())).toThrow('out of step');
  });

  test('the emulator saturates, and does not wrap round', () => {
    const [packet] = new FrameParser('device', format).append(encodeFrames(format, [Float32Array.of(1e6, -1e6)], 0));
    expect([...packet.data[0]].map((value) => Math.round(value / 0.2861))).toEqual([32767, -32768]);
  });
});

describe('losses', () => {
  const packet = (counter, arrived) => ({ data: [new Float32Array(10)], counter, arrived });
  function lossAfter(counter, arrived, resumed) {
    const losses = new LossCounter({ rate: 2000, counterWrap: 65536 });
    losses.count(packet(65520, 0), false);
    const { lost, estimated, note } = losses.count(packet(counter, arrived), resumed);
    return { lost, estimated, note };
  }

  test('are counted across the wrap of the counter', () => {
    expect(lossAfter(65530, 5, false).lost).toBeUndefined();
    expect(lossAfter(4, 5, false).lost).toBe(10);
    expect(lossAfter(65000, 5, false)).toEqual({ note: 'the sample counter went back' });
  });

  test('after a break, the counter is believed only if the clock agrees', () => {
    // 40 s are 80000 samples: once round the counter, and 14464 more.
    expect(lossAfter(14458, 40_100, true)).toEqual({ lost: 80_000, note: 'reconnected' });
    expect(lossAfter(0, 5005, true)).toEqual({ lost: 10_000, estimated: true, note: 'reconnected' });
  });
});

test('device descriptions', () => {
  expect(parseDeviceSpec('Quattrocento:169.254.1.10:23456, rate = 512,select=1-8,17-24')).toEqual({
    name: 'quattrocento',
    address: '169.254.1.10:23456',
    values: { rate: '512', select: '1-8,17-24' },
  });
  expect(parseDeviceSpec('replay:C:\\a,b.csv,loop=on')).toMatchObject({ address: 'C:\\a,b.csv' });
  expect(parseDeviceSpec('./amp.mjs,gain=2')).toEqual({ name: 'module', address: './amp.mjs', values: { gain: '2' } });
});
