/** Milliseconds. */
export interface Latency {
  median: number;
  p99: number;
  max: number;
}

const SHORTEST_MS = 1e-3;
const GROWTH = 1.01;
/** The last one starts at about 7 minutes. */
const BINS = 2000;

/** Keeps quantiles of a run of any length in fixed memory. They are rounded up, by at most 1%. */
export class LatencyHistogram {
  private readonly counts = new Float64Array(BINS);
  private total = 0;
  private max = 0;

  add(milliseconds: number): void {
    const bin = Math.ceil(Math.log(Math.max(1, milliseconds / SHORTEST_MS)) / Math.log(GROWTH));
    this.counts[Math.min(BINS - 1, bin)]++;
    this.total++;
    this.max = Math.max(this.max, milliseconds);
  }

  private quantile(share: number): number {
    let seen = 0;
    const bin = this.counts.findIndex((count) => {
      seen += count;
      return seen >= share * this.total;
    });
    return Math.min(this.max, SHORTEST_MS * GROWTH ** bin);
  }

  summary(): Latency | undefined {
    return this.total > 0 ? { median: this.quantile(0.5), p99: this.quantile(0.99), max: this.max } : undefined;
  }
}
