import { withPrefix } from '../../src/core/number-text.ts';

export const sizeText = (bytes: number): string => withPrefix(bytes, 'B');

export function clockText(seconds: number): string {
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)}:${`${whole % 60}`.padStart(2, '0')}`;
}

export function percentText(share: number | undefined): string {
  return share === undefined ? '–' : `${Math.round(100 * share)} %`;
}

export const unitText = (unit: string): string => unit.replace(/^u(?=V)/, 'µ');

/** A label as a heading shows it. */
export const nameText = (name: string): string => name.replaceAll('_', ' ');

/** Undefined for an empty field. */
export function numberOf(label: string, text: string): number | undefined {
  if (text.trim() === '') return undefined;
  const value = Number(text.replace(/,(?=\d{1,2}\s*$)/, '.'));
  if (Number.isFinite(value)) return value;
  throw new Error(`${label} must be a number; got "${text}"`);
}
