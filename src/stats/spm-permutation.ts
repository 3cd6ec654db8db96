import { MyoloomError } from '../core/errors.ts';
import { createRandom } from '../core/random.ts';
import { mean, range } from '../core/summary.ts';
import { type Excursion, excursions, type TField } from './t-field.ts';

export interface PermutationInference {
  threshold: number;
  clusterP(cluster: Excursion): number;
  /** The relabellings used, and whether they were all that exist. */
  permutations: number;
  exact: boolean;
}

/** Fields that differ by rounding alone must count as equal. */
const SLACK = 1e-9;

function* subsets(count: number, size: number, from = 0, chosen: number[] = []): Iterable<number[]> {
  if (chosen.length === size) yield chosen;
  else
    for (let next = from; next <= count - size + chosen.length; next++)
      yield* subsets(count, size, next + 1, [...chosen, next]);
}

/** The curves that count as positive, or as of the first group: every choice, or the true one and random others. */
function* labellings({ groups }: TField, exact: boolean, count: number, seed: number): Iterable<number[]> {
  const all = range(groups.flat().length);
  const size = groups[0].length;
  if (exact) {
    for (const chosen of groups.length === 1 ? range(size + 1) : [size]) yield* subsets(all.length, chosen);
    return;
  }
  const random = createRandom(seed, 'spm');
  yield range(size);
  for (let i = 1; i < count; i++)
    yield groups.length === 1 ? all.filter(() => random.below(2)) : random.shuffle(all).slice(0, size);
}

/** Sums of squares do not change with the labels, so a field needs only the sum of the chosen curves. */
function fieldMaker({ groups, df, t: observed }: TField): (chosen: number[]) => Float64Array {
  const pooled = groups.flat();
  const n = pooled.length;
  const centre = observed.map((_, node) => (groups.length === 1 ? 0 : mean(pooled.map((curve) => curve[node]))));
  const curves = pooled.map((curve) => curve.map((value, node) => value - centre[node]));
  const totals = observed.map((_, node) => n * mean(curves.map((curve) => curve[node])));
  const squares = observed.map((_, node) => n * mean(curves.map((curve) => curve[node] ** 2)));
  const scale = Math.sqrt(groups.reduce((total, group) => total + 1 / group.length, 0));
  const t = new Float64Array(observed.length);
  return (chosen) => {
    t.fill(0);
    for (const index of chosen) {
      const curve = curves[index];
      for (let node = 0; node < t.length; node++) t[node] += curve[node];
    }
    for (let node = 0; node < t.length; node++) {
      const contrast = scale * (groups.length === 1 ? 2 * t[node] - totals[node] : t[node]);
      t[node] = contrast / Math.sqrt(Math.max(squares[node] - contrast * contrast, 1e-15 * squares[node]) / df);
    }
    return t;
  };
}

/** The threshold comes from the largest t of each relabelling, and a cluster's p from the largest mass beyond it. */
export function inferByPermutation(
  field: TField,
  alpha: number,
  tails: 1 | 2,
  most: number,
  seed: number,
): PermutationInference {
  const [first, second] = field.groups.map((group) => group.length);
  const possible = second
    ? Math.round(range(first).reduce((ways, i) => (ways * (second + i + 1)) / (i + 1), 1))
    : 2 ** first;
  const exact = possible <= most;
  const permutations = exact ? possible : most;
  const beyond = Math.floor(alpha * permutations + SLACK);
  // With two tails, a relabelling and its mirror image tie.
  if (beyond < (exact && (second ?? first) === first ? tails : 1)) {
    const remedy = exact ? 'more curves are needed' : 'ask for more permutations';
    throw new MyoloomError('input', `${permutations} relabellings can never give p below ${alpha}; ${remedy}`);
  }
  const fieldOf = fieldMaker(field);
  const overAll = (measure: (t: Float64Array) => number): Float64Array =>
    Float64Array.from(labellings(field, exact, permutations, seed), (chosen) => measure(fieldOf(chosen)));
  const maxima = overAll((t) =>
    t.reduce((top, value) => Math.max(top, tails === 2 ? Math.abs(value) : value), -Infinity),
  );
  const critical = maxima.sort()[permutations - 1 - beyond];
  const threshold = critical + SLACK * Math.abs(critical);
  let masses: Float64Array | undefined;
  const clusterP = ({ mass }: Excursion): number => {
    masses ??= overAll((t) => excursions(t, threshold, tails).reduce((top, cluster) => Math.max(top, cluster.mass), 0));
    return Math.max(1, masses.filter((other) => other >= mass * (1 - 1e-6)).length) / permutations;
  };
  return { threshold, clusterP, permutations, exact };
}
