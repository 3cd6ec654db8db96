import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { MyoloomError } from '../core/errors.ts';
import { fileSource } from '../files/disk.ts';
import { decodeYamlText, encodingWarnings } from '../formats/text.ts';
import { MAX_STUDY_BYTES, type Path, parseAt, parseStudyDocument, type StudyDocument } from './document.ts';
import { STUDY_VERSION, type StudyFile, studySchema } from './format.ts';

/** A study at one of its sizes. Its keys are well formed; whether they fit together is checked as it is planned. */
export interface Study extends Omit<StudyFile, 'quick' | 'title'>, Pick<StudyDocument, 'fault'> {
  title: string;
  source: string;
  text: string;
  hash: string;
  /** About the file itself. */
  warnings: string[];
  quick: boolean;
  /** At most so many people in each condition. */
  people?: number;
  /** The processor, where each condition's first job is to measure inference time. */
  timedOn?: string;
}

function fileOf(document: StudyDocument): StudyFile {
  const { value } = document;
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    throw document.fault([], 'this is not a study: it needs the keys version, analysis and data');
  // A heading with nothing under it says nothing.
  const given = Object.fromEntries(Object.entries(value).filter(([, each]) => each !== null));
  if (typeof given.version === 'number' && given.version > STUDY_VERSION) {
    const cause = `this study is of version ${given.version}, and this release reads up to ${STUDY_VERSION}; update myoloom`;
    throw document.fault(['version'], cause, 'version');
  }
  return parseAt(studySchema, given, [], document);
}

/** Reads a study file, and gives it at its full size and, if it has one, at its quick size. */
export function readStudy(source: string): { full: Study; quick?: Study } {
  const bytes = fileSource(source);
  if (bytes.size > MAX_STUDY_BYTES)
    throw new MyoloomError('limit', `${source}: a study file may have up to ${MAX_STUDY_BYTES / 1024} kB`);
  const content = bytes.read(0, bytes.size);
  const text = decodeYamlText(content, source);
  const document = parseStudyDocument(text, source);
  const { quick, title = basename(source), ...file } = fileOf(document);
  const hash = createHash('sha256').update(content).digest('hex');
  const warnings = encodingWarnings(content, source);
  const full: Study = { ...file, title, source, text, hash, warnings, quick: false, fault: document.fault };
  if (!quick) return { full };
  const { data } = full;
  const simulate = (data.simulate ?? quick.data?.simulate) && { ...data.simulate, ...quick.data?.simulate };
  const placeOf = (path: Path): Path => (document.has(['quick', ...path]) ? ['quick', ...path] : path);
  return {
    full,
    quick: {
      ...full,
      ...quick,
      quick: true,
      data: { ...data, ...quick.data, only: { ...data.only, ...quick.data?.only }, simulate },
      settings: { ...full.settings, ...quick.settings },
      factors: { ...full.factors, ...quick.factors },
      fault: (path, cause, code) => document.fault(placeOf(path), `${cause} (at the quick size)`, code),
    },
  };
}
