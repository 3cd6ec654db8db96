/**
 * - `input`: a file or data cannot be used as it is
 * - `option`: a flag or argument is wrong or missing
 * - `mismatch`: a recording does not fit a model, or another recording
 * - `version`: a file comes from a newer release
 * - `limit`: a stated limit of size, nesting or rate is passed
 * - `io`: the disk, a socket or a device failed
 * - `numeric`: a computation diverged or has no answer
 */
export type ErrorCode = 'input' | 'option' | 'mismatch' | 'version' | 'limit' | 'io' | 'numeric';

/** A fault that the user can mend. Its message stands alone: it names the file, the place and the cause. */
export class MyoloomError extends Error {
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string) {
    super(message);
    this.name = 'MyoloomError';
    this.code = code;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Matches without regard to letter case, and returns the allowed spelling. */
export function oneOf<T extends string>(parameter: string, given: string, allowed: readonly T[]): T {
  const match = allowed.find((name) => name.toLowerCase() === given.trim().toLowerCase());
  if (match !== undefined) return match;
  throw new MyoloomError('option', `${parameter} must be one of ${allowed.join(', ')}; got "${given}"`);
}

export interface NumberRange {
  min?: number;
  max?: number;
  /** An exclusive lower bound. */
  above?: number;
  whole?: boolean;
}

export function numberIn(parameter: string, given: number, range: NumberRange): number {
  const { min = -Infinity, max = Infinity, above = -Infinity, whole = false } = range;
  const fits = Number.isFinite(given) && given >= min && given <= max && given > above;
  if (fits && (!whole || Number.isInteger(given))) return given;
  const bounds = [
    above > -Infinity && ` above ${above}`,
    min > -Infinity && ` of at least ${min}`,
    max < Infinity && ` up to ${max}`,
  ].filter(Boolean);
  throw new MyoloomError(
    'option',
    `${parameter} must be a ${whole ? 'whole ' : ''}number${bounds.join(',')}; got ${given}`,
  );
}

/** Runs `work`, and puts `place` before the message of any fault that it finds. */
export function naming<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof MyoloomError) || error.message.startsWith(place)) throw error;
    throw new MyoloomError(error.code, `${place}: ${error.message}`);
  }
}

/** What `work` gives, or the plain reason why the data give nothing. */
export function orReason<T>(work: () => T): T | string {
  try {
    return work();
  } catch (error) {
    if (error instanceof MyoloomError) return error.message;
    throw error;
  }
}
