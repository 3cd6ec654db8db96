import { createRandom, type Random } from '../core/random.ts';

export const CONTACTS = ['gel', 'dry'] as const;
export type ContactKind = (typeof CONTACTS)[number];

/** Rs in series with Rp parallel C, in ohms and farads. */
export interface Contact {
  rs: number;
  rp: number;
  c: number;
}

// The size at 50 Hz and its spread give the medians and quartile ranges of the HDE-Array paper. The rest is chosen.
const KINDS = {
  gel: { ohmsAt50Hz: 214e3, spread: 0.29, cornerHz: 120, rs: 600 },
  dry: { ohmsAt50Hz: 661e3, spread: 0.66, cornerHz: 80, rs: 1500 },
};
const MEASURED_DIAMETER_MM = 4;

/** The stream from which one session's contacts are drawn, channel by channel. */
export function contactRandom(seed: number, session: number, kind: ContactKind): Random {
  return createRandom(seed, 'contact', session, kind);
}

export function drawContact(random: Random, kind: ContactKind, diameterMm: number): Contact {
  const { ohmsAt50Hz, spread, cornerHz, rs } = KINDS[kind];
  // Gel wets more skin than a small electrode covers.
  const size = Math.max(diameterMm / MEASURED_DIAMETER_MM, kind === 'gel' ? 1 : 0);
  const corner = cornerHz * Math.exp(random.normal(0, 0.25));
  const rp = (ohmsAt50Hz / size ** 2) * Math.exp(random.normal(0, spread)) * Math.hypot(1, 50 / corner);
  return { rs: (rs / size) * Math.exp(random.normal(0, 0.2)), rp, c: 1 / (2 * Math.PI * corner * rp) };
}

export function impedanceAt({ rs, rp, c }: Contact, hz: number): [real: number, imaginary: number] {
  const ratio = 2 * Math.PI * hz * rp * c;
  const real = rp / (1 + ratio * ratio);
  return [rs + real, -ratio * real];
}
