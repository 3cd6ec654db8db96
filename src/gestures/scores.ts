import { mean, range, sum } from '../core/summary.ts';

export interface GestureScores {
  /** The share of windows that got their label, from 0 to 1. A rejected window is wrong. */
  accuracy: number;
  /** The mean of the gestures' sensitivities. */
  balancedAccuracy: number;
  windows: number;
  /** The share of windows that got no label. */
  rejected: number;
  /** The accuracy over the windows that got one. */
  acceptedAccuracy: number | null;
  /** The order of `confusion`'s rows and columns. */
  labels: string[];
  /** Windows, by true label (row) and decision (column). Rejected windows are in no column. */
  confusion: number[][];
  /** A share of nothing is null. */
  gestures: {
    label: string;
    windows: number;
    sensitivity: number | null;
    specificity: number | null;
    precision: number | null;
  }[];
}

/** `decided` is -1 for a rejected window. */
export interface Outcome {
  label: number;
  decided: number;
}

export const shareOf = (part: number, whole: number): number | null => (whole > 0 ? part / whole : null);

export function accuracyOf(outcomes: readonly Outcome[]): number | null {
  return shareOf(outcomes.filter(({ label, decided }) => label === decided).length, outcomes.length);
}

/** There must be at least one outcome. */
export function scoresOf(outcomes: readonly Outcome[], labels: readonly string[]): GestureScores {
  const confusion = labels.map(() => labels.map(() => 0));
  const totals = labels.map(() => 0);
  for (const { label, decided } of outcomes) {
    totals[label]++;
    if (decided >= 0) confusion[label][decided]++;
  }
  const windows = outcomes.length;
  const right = sum(range(labels.length).map((k) => confusion[k][k]));
  const accepted = sum(confusion.map(sum));
  const gestures = labels.map((label, k) => {
    const [hits, claimed, others] = [confusion[k][k], sum(confusion.map((row) => row[k])), windows - totals[k]];
    return {
      label,
      windows: totals[k],
      sensitivity: shareOf(hits, totals[k]),
      specificity: shareOf(others - (claimed - hits), others),
      precision: shareOf(hits, claimed),
    };
  });
  return {
    accuracy: right / windows,
    balancedAccuracy: mean(gestures.flatMap(({ sensitivity }) => sensitivity ?? [])),
    windows,
    rejected: 1 - accepted / windows,
    acceptedAccuracy: shareOf(right, accepted),
    labels: [...labels],
    confusion,
    gestures,
  };
}
