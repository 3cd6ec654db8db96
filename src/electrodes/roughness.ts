import { Matrix, QrDecomposition } from 'ml-matrix';
import { numberIn } from '../core/errors.ts';
import { extent, mean, range } from '../core/summary.ts';
import { needAtLeast, varies, zeroVariance } from '../stats/samples.ts';

/** One profile, or the lines of an image. Without `position`, the points are evenly spaced. */
export interface Surface {
  lines: ArrayLike<number>[];
  position?: number[];
}

/** In the unit of the heights. */
export interface Roughness {
  /** The mean absolute height, the RMS height, and the distance from the lowest to the highest point. */
  ra: number;
  rq: number;
  rt: number;
  /** Absent for a level surface. */
  skewness?: number;
  kurtosis?: number;
  order: number;
  points: number;
  levelled: number[][];
}

/** Roughness after each line loses its least-squares polynomial: by default a line for a profile, a parabola for an image. */
export function analyseRoughness({ lines, position }: Surface, order = lines.length > 1 ? 2 : 1): Roughness {
  numberIn('the order of the levelling', order, { min: 0, max: 5, whole: true });
  const places = position ?? range(lines[0]?.length ?? 0);
  needAtLeast('roughness', order + 3, 'points in a line', new Set(places).size);
  if (!varies(places)) throw zeroVariance('the position never changes', 'there is no profile');
  const [low, high] = extent(places);
  const powers = new Matrix(
    places.map((place) => range(order + 1).map((power) => ((2 * place - low - high) / (high - low)) ** power)),
  );
  const heights = new Matrix(lines.map((line) => Array.from(line))).transpose();
  const levelled = Matrix.sub(heights, powers.mmul(new QrDecomposition(powers).solve(heights)))
    .transpose()
    .to2DArray();
  const all = levelled.flat();
  const moment = (power: number): number => mean(all.map((height) => height ** power));
  const [rq, [deepest, highest]] = [Math.sqrt(moment(2)), extent(all)];
  const shape =
    rq > 1e-12 * Math.max(heights.max(), -heights.min())
      ? { skewness: moment(3) / rq ** 3, kurtosis: moment(4) / rq ** 4 }
      : {};
  return { ra: mean(all.map(Math.abs)), rq, rt: highest - deepest, ...shape, order, points: all.length, levelled };
}
