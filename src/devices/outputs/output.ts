/** One result of a decoder. `time` is in seconds, on the clock of the signal. */
export type LiveFrame =
  | { kind: 'pose'; time: number; angles: number[] }
  | { kind: 'gestures'; time: number; label: string; confidence: number; level: number; confidences: number[] }
  | { kind: 'units'; time: number; unit: number; sample: number };

/** What the frames of a decoder mean. */
export interface FrameInfo {
  kind: LiveFrame['kind'];
  /** The joints, gestures or motor units, in the order of `angles` or `confidences`. */
  names: string[];
  /** The unit of each angle. */
  units?: string[];
  /** Frames a second, or 0 where they come at no regular rate. */
  rate: number;
  simulated: boolean;
}

/** Where frames go. `send` never waits: a reader that falls behind misses frames, which are counted. */
export interface Output {
  /** Where it sends to or listens, for the user. */
  name: string;
  /** `age` is the seconds by which the frame's time lies before the newest sample. */
  send(frame: LiveFrame, age: number): void;
  dropped(): number;
  close(): Promise<void>;
}

/** Bytes that may wait for one network client, on top of what the system holds. */
export const CLIENT_BACKLOG_BYTES = 1 << 20;
/** How long a slow reader may hold up the end. */
export const LINGER_MS = 1000;

/** The first message of the outputs that speak JSON. */
export function infoMessage({ kind, ...rest }: FrameInfo): string {
  return JSON.stringify({ kind: 'info', decoder: kind, ...rest });
}
