// What a file may leave unsaid, asked in the page's own words.
import type { VNode } from 'preact';
import { PRESETS } from '../../src/core/layout-presets.ts';
import type { ReadOptions } from '../../src/core/read-options.ts';
import { Checkbox, Select, TextField } from '../ui/fields.tsx';
import { Store, useStore } from '../ui/store.ts';
import { numberOf } from '../ui/text.ts';

/** By the flag that each stands for. */
const LABELS = {
  rate: 'Rate (Hz)',
  unit: 'EMG unit',
  array: 'Array',
  emg: 'EMG variable or columns',
  angles: 'Angles',
  labels: 'Labels',
  channels: 'Only these channels',
  raw: 'Sample type',
  'raw-channels': 'Channel count',
  'raw-gain': 'Units in one count',
  'raw-skip': 'Header bytes',
} as const;

type Field = keyof typeof LABELS;
type Answers = Partial<Record<Field, string>> & { envelope?: boolean };

/** By file, so that what Review was told need not be told to the editor again. */
const answers = new Store(new Map<string, Answers>());

export function readOptionsFor(file: string): ReadOptions {
  const given = answers.value.get(file) ?? {};
  const text = (field: Field): string | undefined => given[field]?.trim() || undefined;
  const number = (field: Field): number | undefined => numberOf(LABELS[field], given[field] ?? '');
  const [type, channels] = [text('raw'), number('raw-channels')];
  if ((type === undefined) !== (channels === undefined)) {
    throw new Error(`bare samples need both “${LABELS.raw}” and “${LABELS['raw-channels']}”`);
  }
  return {
    rate: number('rate'),
    unit: text('unit'),
    array: text('array'),
    emg: text('emg'),
    angles: text('angles'),
    labels: text('labels'),
    channels: text('channels'),
    envelope: given.envelope || undefined,
    raw: type ? { type, channels: channels ?? 0, gain: number('raw-gain'), skip: number('raw-skip') } : undefined,
  };
}

/** A reader's message names flags; here there are fields. */
export function inPageWords(message: string, others: Record<string, string> = {}): string {
  const labels = new Map<string, string>(Object.entries({ ...LABELS, ...others }));
  return message.replace(/(?<=^|\s)(pass )?--([a-z-]+)(?: [A-Z]+\b)?/g, (words, pass, flag) =>
    labels.has(flag) ? `${pass ? 'fill in ' : ''}“${labels.get(flag)}”` : words,
  );
}

/** `bare` shows the fields for a binary file without a header. */
export function ReadFields({ file, bare }: { file: string; bare?: boolean }): VNode {
  const given = useStore(answers).get(file) ?? {};
  const change = (part: Answers): void => answers.set(new Map(answers.value).set(file, { ...given, ...part }));
  const bound = (field: Field): { label: string; value: string; onChange(value: string): void } => ({
    label: LABELS[field],
    value: given[field] ?? '',
    onChange: (value) => change({ [field]: value }),
  });
  return (
    <div class="stack">
      <div class="field-grid">
        <TextField {...bound('rate')} placeholder="as in the file" />
        <Select {...bound('unit')} options={[['', 'as in the file'], ['uV', 'µV'], 'mV', 'V']} />
        <TextField {...bound('array')} placeholder="ring-16x4, grid-8x8, …" />
        <TextField {...bound('emg')} placeholder="found by name" />
        <TextField {...bound('angles')} placeholder="found by name" />
        <TextField {...bound('labels')} placeholder="found by name" />
        <TextField {...bound('channels')} placeholder="such as 1-8,12" />
        <Checkbox
          label="The EMG is an envelope"
          value={given.envelope ?? false}
          onChange={(envelope) => change({ envelope })}
        />
      </div>
      <p class="muted">
        An array is ring-AxB, grid-AxB, a layout file in the workspace, or one of{' '}
        {PRESETS.map(({ name }) => name).join(', ')}.
      </p>
      <details open={bare || Boolean(given.raw)}>
        <summary>Bare binary samples</summary>
        <div class="field-grid">
          <TextField {...bound('raw')} placeholder="int16, int24be, float32, …" />
          <TextField {...bound('raw-channels')} />
          <TextField {...bound('raw-gain')} placeholder="1" />
          <TextField {...bound('raw-skip')} placeholder="0" />
        </div>
      </details>
    </div>
  );
}
