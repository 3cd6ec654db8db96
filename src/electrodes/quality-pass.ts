import { withWorkspace } from '../compute/workspace.ts';
import { MyoloomError, naming } from '../core/errors.ts';
import { blockLength, type RecordingSource } from '../core/recording.ts';
import { range } from '../core/summary.ts';
import { conversionFactor } from '../core/units.ts';
import { type Survey, Surveyor } from '../signal/channel-survey.ts';
import { emgBlocks } from '../signal/emg-blocks.ts';
import type { Spectrum } from '../signal/spectrum.ts';
import { type Conditioning, conditioningOf, emgCount, emgUnit } from './conditioning.ts';
import { EnvelopeCollector, type Envelopes, rmsOver } from './envelopes.ts';
import type { QualityOptions } from './quality-types.ts';

const FEWEST_SAMPLES = 32;
const PREVIEW_SECONDS = 8;

/** The notch must be set before the pass, so the start of the recording is asked for the mains. */
export function previewMains(source: RecordingSource): number | undefined {
  return withWorkspace({ threads: 1, blas: false }, (workspace) => {
    let left = Math.min(source.samples, Math.ceil(PREVIEW_SECONDS * source.rate));
    const surveyor = new Surveyor(workspace, emgCount(source), source.rate, left);
    for (const block of emgBlocks(source)) {
      surveyor.add(block.data.map((samples) => samples.subarray(0, left)));
      left -= blockLength(block);
      if (left <= 0) break;
    }
    return surveyor.measure().mains;
  });
}

export function measure(
  source: RecordingSource,
  options: QualityOptions,
): { survey: Survey; envelopes: Envelopes; filter: Conditioning } {
  const { samples, rate } = source;
  const channels = emgCount(source);
  if (samples < FEWEST_SAMPLES) {
    throw new MyoloomError(
      'input',
      `${source.source}: signal quality needs at least ${FEWEST_SAMPLES} samples; got ${samples}`,
    );
  }
  const filter = conditioningOf(source, options.band, options.mains ?? previewMains(source));
  return withWorkspace({ threads: options.threads, blas: false }, (workspace) => {
    const surveyor = new Surveyor(workspace, channels, rate, samples);
    const collector = naming(source.source, () => new EnvelopeCollector(source, filter));
    let done = 0;
    for (const block of emgBlocks(source)) {
      surveyor.add(block.data);
      collector.add(block);
      done += blockLength(block);
      options.onProgress?.({ stage: 'Measuring', done, total: samples });
    }
    return { survey: surveyor.finish(source.envelope ? 0 : options.mains), envelopes: collector.finish(), filter };
  });
}

/** The noise and spectrum of a separate recording at rest, in the unit of the main one. */
export function measureRest(
  rest: RecordingSource,
  main: RecordingSource,
  options: QualityOptions,
): { rms: number[]; spectra: Spectrum[] } {
  const factor = conversionFactor(emgUnit(rest), emgUnit(main));
  if (emgCount(rest) !== emgCount(main) || factor === undefined) {
    const needed = `${emgCount(main)} EMG channels in ${emgUnit(main) || 'the same unit'}`;
    throw new MyoloomError('mismatch', `${rest.source} must have ${needed}, as ${main.source} has`);
  }
  const { envelopes, survey } = measure(rest, options);
  return {
    rms: rmsOver(envelopes, range(envelopes.labels.length)).map((value) => value * factor),
    spectra: survey.channels.map(({ spectrum: { step, power } }) => ({
      step,
      power: power.map((value) => value * factor ** 2),
    })),
  };
}
