import type { Samples } from '../core/recording.ts';

/** A causal step that keeps its state: a recording gives the same output whole as in chunks of any size. */
export interface Stage {
  /** Takes the next samples, one array a channel, and returns what is ready. It may be nothing. */
  process(chunk: readonly Samples[]): Float32Array[];
}

export function chain(...stages: Stage[]): Stage {
  const [first, ...rest] = stages;
  return { process: (chunk) => rest.reduce((data, stage) => stage.process(data), first.process(chunk)) };
}

/** Joins the outputs of successive `process` calls, channel by channel. */
export function joinChunks(chunks: readonly (readonly Samples[])[], channels: number): Float32Array[] {
  const length = chunks.reduce((total, chunk) => total + (chunk[0]?.length ?? 0), 0);
  return Array.from({ length: channels }, (_, channel) => {
    const joined = new Float32Array(length);
    let at = 0;
    for (const chunk of chunks) {
      joined.set(chunk[channel], at);
      at += chunk[channel].length;
    }
    return joined;
  });
}
