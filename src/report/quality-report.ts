import * as Plot from '@observablehq/plot';
import { gridLayout, type Layout } from '../core/layout.ts';
import { digits } from '../core/number-text.ts';
import type { RecordingSource } from '../core/recording.ts';
import { extent, range } from '../core/summary.ts';
import type { Ndv } from '../electrodes/ndv.ts';
import type { Measure, Quality } from '../electrodes/quality-types.ts';
import { amplitudeDisplay, channelRows, measureDisplays, qualityFacts, shown } from '../electrodes/wording.ts';
import type { Spectrum } from '../signal/spectrum.ts';
import { activationMap } from './activation-map.ts';
import { chart, INK, thin } from './chart.ts';
import type { Content, Html } from './html.ts';
import { facts, figure, keyFigures, legend, page, section, table } from './page.ts';
import { tracesFigure } from './raw-traces.ts';
import { boxPlot, colourOf, HALF, keyOf, logAxis, someOf } from './stats-figures.ts';

const MOST_MAPS = 24;
const GREY = '#8c959f';

export interface SpectrumLine {
  spectrum: Spectrum | undefined;
  stroke: string;
  strokeDasharray?: string;
  strokeWidth?: number;
}

export function spectrumPlot(lines: readonly SpectrumLine[], unit: string): Html {
  const { factor } = amplitudeDisplay('', unit);
  const squared = factor === 1 && unit !== 'uV' ? `${unit || 'unit'}²` : 'µV²';
  const ends: number[] = [];
  const marks = lines.flatMap(({ spectrum, ...style }) => {
    if (!spectrum) return [];
    const bins = range(spectrum.power.length).filter((k) => k > 0 && k * spectrum.step <= 500 && spectrum.power[k] > 0);
    ends.push(...extent(bins.map((k) => spectrum.power[k] * factor ** 2)).filter(Number.isFinite));
    return Plot.line(bins, {
      x: (k) => k * spectrum.step,
      y: (k) => spectrum.power[k] * factor ** 2,
      strokeWidth: 1.2,
      ...style,
    });
  });
  return chart({
    ...HALF,
    x: { label: 'Frequency (Hz)' },
    y: logAxis(`Power density (${squared}/Hz)`, ends),
    marks,
  });
}

/** Without a layout, the channels are shown in one row. */
function layoutOf({ layout, channels }: Quality): Layout {
  return layout ?? gridLayout('', channels.length, 1, false);
}

/** Several recordings' maps of one gesture, on one scale. */
export function mapPanels(maps: readonly { quality: Quality; title: string; rms: number[] }[]): Html[] {
  const scaled = maps.map(({ quality, rms }) => rms.map((value) => value * amplitudeDisplay('', quality.unit).factor));
  const domain = extent(
    maps.flatMap(({ quality }, i) => scaled[i].filter((_, channel) => !quality.channels[channel].bad)),
  );
  return maps.map(({ quality, title }, i) =>
    activationMap(layoutOf(quality), scaled[i], {
      title,
      label: amplitudeDisplay('RMS', quality.unit).label,
      domain,
      bad: quality.badChannels.map((channel) => channel - 1),
      smooth: Boolean(quality.layout),
      width: 455,
    }),
  );
}

function ndvPlot({ proximoDistal, circumferential }: Ndv): Html {
  return boxPlot(['along the arm', 'around the arm'], [proximoDistal, circumferential], { label: 'NDV' });
}

function timelinePlot({ timeline, unit, restFrom }: Quality): Html {
  const { label, factor } = amplitudeDisplay('Mean RMS', unit);
  const { start, step, level } = timeline;
  const ticks = [timeline.active, restFrom === 'recording' ? [] : timeline.rest].map((frames, i) =>
    Plot.dot(restFrom === 'steady' ? [] : someOf(frames.length, 500), {
      x: (k) => start + frames[k] * step,
      y: 0,
      r: 2,
      fill: colourOf(i),
    }),
  );
  const trace = thin(
    level.map((_, frame) => start + frame * step),
    level.map((value) => value * factor),
    2000,
  );
  return chart({
    height: 190,
    marginLeft: 56,
    marginBottom: 40,
    x: { label: 'Time (s)' },
    y: { label, grid: true, nice: true },
    marks: [Plot.line(trace, { stroke: INK, strokeWidth: 1 }), ticks],
  });
}

function channelPanel(quality: Quality, key: Measure): Content {
  const { label, factor } = measureDisplays(quality.unit)[key];
  const { channels, layout } = quality;
  const values = channels.map((channel) => (channel[key] ?? Number.NaN) * factor);
  if (!values.some((value) => Number.isFinite(value) && value !== 0)) return undefined;
  const bad = quality.badChannels.map((channel) => channel - 1);
  if (layout) return activationMap(layout, values, { label, bad, numbers: true, width: 455 });
  const bars = Plot.rectY(range(values.length), {
    x1: (i) => i + 0.6,
    x2: (i) => i + 1.4,
    y: (i) => values[i],
    fill: (i) => colourOf(+channels[i].bad),
  });
  return chart({
    ...HALF,
    height: 170,
    x: { label: 'Channel', tickFormat: 'd' },
    y: { label, grid: true },
    marks: [bars],
  });
}

function spectraFigure(quality: Quality): Html {
  const { spectra, channels, unit } = quality;
  const each = someOf(channels.length, 64).map((i) => ({
    spectrum: spectra.channels[i],
    stroke: GREY,
    strokeWidth: 0.4,
  }));
  const bad = quality.badChannels
    .slice(0, 16)
    .map((channel) => ({ spectrum: spectra.channels[channel - 1], stroke: colourOf(3) }));
  const states = [spectra.active, spectra.rest].map((spectrum, i) => ({ spectrum, stroke: colourOf(i) }));
  const split = spectra.active ?? spectra.rest;
  return figure(
    `Welch spectra of the channels and their mean${split ? '; on the right, the mean of the good channels in contraction and at rest' : ''}.`,
    [
      spectrumPlot([...each, ...bad, { spectrum: spectra.mean, stroke: INK }], unit),
      split && spectrumPlot(states, unit),
    ],
    legend([
      ['mean', INK],
      ['channel', GREY],
      ['bad channel', colourOf(3)],
      ['contraction', colourOf(0)],
      ['rest', colourOf(1)],
    ]),
  );
}

function mapsSection(quality: Quality): Content {
  const { layout, ndv, mapCorrelations } = quality;
  const maps = quality.maps.slice(0, MOST_MAPS);
  if (!layout && maps.length < 2) return undefined;
  const display = amplitudeDisplay('Mean RMS', quality.unit);
  const header = ['', display.label, 'SNR (dB)', ...maps.map(({ name }) => name)];
  const rows = maps.map(({ name, meanRms, snr }, i) => [
    name,
    shown(meanRms, display),
    digits(snr, 3),
    ...maps.map((_, j) => digits(mapCorrelations[i][j], 2)),
  ]);
  const hasNdv = ndv && ndv.proximoDistal.length > 0 && ndv.circumferential.length > 0;
  return section(
    'Activation maps',
    figure(
      'RMS in contraction, on one scale. Bad channels are crossed out.',
      mapPanels(maps.map(({ name, rms }) => ({ quality, title: name, rms }))),
    ),
    maps.length > 1 &&
      figure("Each gesture's amplitude and SNR, and Pearson's r between the maps.", table(header, rows)),
    hasNdv && figure('Normalised dimensional variance, one value for each line of electrodes.', ndvPlot(ndv)),
  );
}

export function qualityReport(quality: Quality, recording: RecordingSource): string {
  const { source, simulated, warnings, medians, channels } = quality;
  const displays = measureDisplays(quality.unit);
  const [header, ...rows] = channelRows(quality);
  const bad = channels.filter((channel) => channel.bad).map(({ channel, name, reason }) => [channel, name, reason]);
  const panels = (['noiseRms', 'signalRms', 'snr', 'medianFrequency', 'mainsShare', 'clippedShare'] as const).map(
    (key) => channelPanel(quality, key),
  );
  const body = [
    keyFigures([
      ['good channels', `${channels.length - bad.length} of ${channels.length}`],
      [displays.noiseRms.label, shown(quality.noise.rms, displays.noiseRms)],
      ...(['snr', 'medianFrequency', 'mainsShare'] as const).map(
        (key) => [displays[key].label, shown(medians[key], displays[key])] as const,
      ),
    ]),
    facts(qualityFacts(quality)),
    bad.length > 0 && section('Bad channels', table(['#', 'Name', 'Reason'], bad)),
    section(
      'Activity',
      figure(
        'The mean RMS of the good channels. Dots mark the windows used.',
        timelinePlot(quality),
        keyOf(['contraction', 'rest']),
      ),
      tracesFigure(recording, quality),
    ),
    section('Channels', figure(`Bad channels are ${quality.layout ? 'crossed out' : 'orange'}.`, panels)),
    quality.filter.band && section('Spectra', spectraFigure(quality)),
    mapsSection(quality),
    section('All figures', table(header, rows)),
  ];
  return page({ title: 'Signal quality', subtitle: source, simulated, warnings, body });
}
