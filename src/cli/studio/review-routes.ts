import { z } from 'zod';
import { bytesOf } from '../../core/bytes.ts';
import { MyoloomError } from '../../core/errors.ts';
import type { StudioFolder } from './folder.ts';
import { Reply } from './http.ts';
import { ReviewSlot } from './review-slot.ts';
import { type EditorView, EXPORT_FORMATS } from './review-types.ts';
import type { Routes } from './route.ts';

const MOST = { lanes: 64, columns: 8192, samples: 100_000 };

const [text, number] = [z.string().max(1000).optional(), z.number().optional()];
const read = z
  .object({
    rate: number,
    unit: text,
    emg: text,
    angles: text,
    labels: text,
    channels: text,
    array: text,
    envelope: z.boolean().optional(),
    raw: z.object({ type: z.string().max(20), channels: z.number(), gain: number, skip: number }).optional(),
  })
  .default({});
const opening = z.object({ name: z.string(), read });
const whole = z.coerce.number().int().nonnegative();
const stretch = z.object({ id: z.string(), from: whole, to: whole });
const traces = stretch.extend({
  first: whole,
  count: whole.max(MOST.lanes),
  columns: whole.max(MOST.columns),
  filtered: z.stringbool(),
});

const editorOpening = opening.extend({
  units: z.string().optional(),
  settings: z
    .object({
      recipe: text,
      from: number,
      to: number,
      iterations: number,
      minSil: number,
      exclude: z.array(z.number()).max(4096).optional(),
    })
    .optional(),
  discard: z.boolean().default(false),
});
const revised = z.object({ revision: z.string() });
const editing = revised.extend({
  edit: z.discriminatedUnion('action', [
    z.object({ action: z.enum(['add', 'remove']), unit: z.int(), samples: z.array(z.int()).max(MOST.samples) }),
    z.object({ action: z.enum(['update', 'redetect', 'delete']), unit: z.int() }),
    z.object({ action: z.enum(['undo', 'redo']) }),
  ]),
});
const writing = revised.extend({ name: z.string(), replace: z.boolean().default(false) });

const slots = new WeakMap<StudioFolder, Record<'review' | 'units', ReviewSlot>>();

function slotsOf(folder: StudioFolder): Record<'review' | 'units', ReviewSlot> {
  const found = slots.get(folder) ?? { review: new ReviewSlot(folder.root), units: new ReviewSlot(folder.root) };
  slots.set(folder, found);
  return found;
}

async function editorView(folder: StudioFolder): Promise<EditorView | undefined> {
  const { units } = slotsOf(folder);
  return units.isOpen ? units.call('view') : undefined;
}

const floats = (values: Float32Array): Reply => new Reply('application/octet-stream', bytesOf(values));

export const reviewRoutes: Routes = {
  'POST /api/review/open': async ({ folder, body }) => {
    const { name, read } = await body(opening);
    return slotsOf(folder).review.open('openReview', name, read);
  },
  'GET /api/review/progress': ({ folder }) => ({ progress: slotsOf(folder).review.progress }),
  'POST /api/review/cancel': ({ folder }) => slotsOf(folder).review.cancel(),
  'GET /api/review/traces': async ({ folder, query }) => {
    const { id, ...request } = query(traces);
    return floats(await slotsOf(folder).review.call('traces', id, request));
  },
  'GET /api/review/analysis': ({ folder, query }) => {
    const { id, ...request } = query(stretch.extend({ channel: whole }));
    return slotsOf(folder).review.call('analyse', id, request);
  },

  'POST /api/units/open': async ({ folder, body }) => {
    const { discard, ...request } = await body(editorOpening);
    const open = await editorView(folder);
    if (open?.unsaved && !discard) {
      throw new MyoloomError('option', `the units of ${open.recording} are not saved; save or discard them first`);
    }
    return slotsOf(folder).units.open('openEditor', request);
  },
  'GET /api/units/progress': ({ folder }) => ({ progress: slotsOf(folder).units.progress }),
  'POST /api/units/cancel': ({ folder }) => slotsOf(folder).units.cancel(),
  'GET /api/units/view': async ({ folder }) => {
    await slotsOf(folder).units.opened;
    return { view: await editorView(folder) };
  },
  'GET /api/units/train': async ({ folder, query }) =>
    floats(await slotsOf(folder).units.call('pulseTrain', query(z.object({ id: z.string() })).id)),
  'POST /api/units/edit': async ({ folder, body }) => {
    const { revision, edit } = await body(editing);
    return slotsOf(folder).units.call('edit', revision, edit);
  },
  'POST /api/units/save': async ({ folder, body }) => {
    const { revision, name, replace } = await body(writing);
    return slotsOf(folder).units.call('save', revision, name, replace);
  },
  'POST /api/units/export': async ({ folder, body }) => {
    const { revision, name, format, replace } = await body(writing.extend({ format: z.enum(EXPORT_FORMATS) }));
    return slotsOf(folder).units.call('export', revision, name, format, replace);
  },
};
