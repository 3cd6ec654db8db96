import { withPrefix } from '../../src/core/number-text.ts';

export const sizeText = (bytes: number): string => withPrefix(bytes, 'B');

export function clockText(seconds: number): string {
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)}:${`${whole % 60}`.padStart(2, '0')}`;
}

export function percentText(share: number | undefined): string {
  return share === undefined ? '–' : `${Math.round(100 * share)} %`;
}
