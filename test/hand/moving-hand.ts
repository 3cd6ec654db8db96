export { movingHand, worstError } from '../../bench/moving-hand.ts';

export const pathOf = (markers, name) => markers.positions[markers.names.indexOf(name)];

export function swapLabels(markers, a, b, from = 0, to = markers.frames) {
  const kept = pathOf(markers, a).slice(3 * from, 3 * to);
  pathOf(markers, a).set(pathOf(markers, b).subarray(3 * from, 3 * to), 3 * from);
  pathOf(markers, b).set(kept, 3 * from);
  return markers;
}

export function without(markers, unwanted) {
  const kept = (_, marker) => !unwanted.test(markers.names[marker]);
  return { ...markers, names: markers.names.filter(kept), positions: markers.positions.filter(kept) };
}
