import { createRandom } from '../core/random.ts';

/** A muscle, or one finger's part of it, in the upper third of a right forearm of 260 mm girth. */
export interface Muscle {
  name: MuscleName;
  /** Degrees around the arm: 0 on the palm's side, 90 on the thumb's, 180 on the back. */
  angle: number;
  halfAngle: number;
  /** Of its centre under the fascia, mm. */
  depth: number;
  halfThickness: number;
  /** Where its end plates gather, as a share of the way from elbow to wrist. */
  endPlates: number;
  fibreMm: number;
  /** Degrees by which the fibres wind around the arm. */
  slant: number;
  units: number;
}

// biome-ignore format: a table
const TABLE = {
  //                                   angle  half depth half  plates fibre slant units
  'flexor carpi radialis':             [  8,   16,   6,   6,   0.28,   60,    6,   80],
  'pronator teres':                    [ 42,   16,   8,   7,   0.2,    45,   25,   70],
  brachioradialis:                     [ 76,   18,   6,   6,   0.15,  120,    0,   80],
  'extensor carpi radialis longus':    [110,   14,   7,   7,   0.12,   75,    0,   70],
  'extensor carpi radialis brevis':    [138,   14,   7,   7,   0.3,    55,   -5,   80],
  'extensor digitorum index':          [160,    9,   7,   6,   0.44,   57,    3,   40],
  'extensor digitorum middle':         [174,    9,   6,   6,   0.27,   60,    0,   45],
  'extensor digitorum ring':           [190,    9,   6,   6,   0.35,   55,   -3,   40],
  'extensor digiti minimi':            [205,    7,   5,   5,   0.42,   55,   -3,   30],
  'extensor carpi ulnaris':            [226,   14,   6,   6,   0.36,   50,    5,   70],
  'flexor carpi ulnaris':              [303,   18,   5,   5,   0.3,    45,   -6,   80],
  'palmaris longus':                   [343,    8,   4,   4,   0.25,   52,    3,   30],
  'flexor digitorum superficialis index':  [345, 14, 17,  5,   0.45,   68,    0,   45],
  'flexor digitorum superficialis middle': [ 12, 18, 16,  4,   0.45,   62,    5,   50],
  'flexor digitorum superficialis ring':   [331, 10,  9,  6,   0.38,   60,    0,   45],
  'flexor digitorum superficialis little': [318, 10, 14,  4,   0.52,   45,    0,   30],
  'flexor digitorum profundus index':      [350, 30, 26,  4,   0.45,   62,    0,   40],
  'flexor digitorum profundus middle':     [305, 20, 21,  5,   0.4,    68,    0,   45],
  'flexor digitorum profundus ring':       [283, 12, 14,  5,   0.38,   65,    0,   40],
  'flexor digitorum profundus little':     [272, 11,  6,  5,   0.38,   60,    0,   35],
  'flexor pollicis longus':            [ 48,   20,  20,   5,   0.55,   45,    0,   50],
  supinator:                           [135,   35,  19,   4,   0.18,   33,  -35,   50],
  'abductor pollicis longus':          [165,   20,  17,   4,   0.52,   46,  -20,   40],
  'extensor pollicis longus':          [200,   15,  16,   4,   0.6,    44,  -12,   35],
  'extensor indicis':                  [218,   12,  16,   4,   0.7,    48,  -10,   25],
} as const;

export type MuscleName = keyof typeof TABLE;
export const MUSCLE_NAMES = Object.keys(TABLE) as MuscleName[];

export interface Anatomy {
  girthMm: number;
  lengthMm: number;
  /** Skin and fat. */
  fatMm: number;
  /** The mean conduction velocity of the fibres, m/s. */
  velocity: number;
  muscles: Muscle[];
}

const TABLE_RADIUS_MM = 37;

/** The radius of the muscle under skin and fat. */
export function fasciaRadius({ girthMm, fatMm }: Pick<Anatomy, 'girthMm' | 'fatMm'>): number {
  return girthMm / (2 * Math.PI) - fatMm;
}

/** Each seed is another person. */
export function drawAnatomy(seed: number): Anatomy {
  const random = createRandom(seed, 'anatomy');
  const body = {
    girthMm: random.uniform(225, 295),
    lengthMm: random.uniform(240, 280),
    fatMm: random.uniform(2.5, 6),
    velocity: random.uniform(3.8, 4.5),
  };
  const scale = fasciaRadius(body) / TABLE_RADIUS_MM;
  const muscles = MUSCLE_NAMES.map((name): Muscle => {
    const [angle, halfAngle, depth, halfThickness, endPlates, fibreMm, slant, units] = TABLE[name];
    const size = scale * random.uniform(0.88, 1.12);
    return {
      name,
      angle: angle + random.normal(0, 3),
      halfAngle: halfAngle * random.uniform(0.88, 1.12),
      depth: depth * size,
      halfThickness: halfThickness * size,
      endPlates: endPlates + random.normal(0, 0.025),
      fibreMm: fibreMm * random.uniform(0.85, 1.15),
      slant: slant + random.normal(0, 3),
      units,
    };
  });
  return { ...body, muscles };
}
