import type { Writable } from 'node:stream';
import { parseDeviceSpec, Settings } from '../spec.ts';
import type { FrameInfo, Output } from './output.ts';

export interface OutputChoices {
  /** `[HOST:]PORT` to send to, each. */
  osc?: readonly string[];
  /** `[HOST:]PORT` to listen on. */
  websocket?: string;
  /** The web pages that may connect to the WebSocket. */
  origins?: readonly string[];
  /** `NAME[,port=N]` of an LSL stream to offer. */
  lsl?: string;
  /** Offers that stream to other computers too. */
  lslNetwork?: boolean;
  /** A file or a stream for JSON lines. */
  jsonl?: string | Writable;
}

async function openLsl(text: string, network: boolean | undefined, info: FrameInfo): Promise<Output> {
  const { address: name, values } = parseDeviceSpec(`lsl:${text}`);
  const settings = new Settings('the LSL output', values);
  const port = settings.number('port', { min: 0, max: 65535, whole: true }, undefined);
  settings.refuseRest();
  return (await import('./lsl.ts')).lslOutput({ name: name || 'myoloom', port, network }, info);
}

/** Opens all that are chosen, or none. */
export async function openOutputs(choices: OutputChoices, info: FrameInfo): Promise<Output[]> {
  const { osc = [], websocket, origins, lsl, lslNetwork, jsonl } = choices;
  const outputs: Output[] = [];
  try {
    for (const place of osc) outputs.push(await (await import('./osc.ts')).oscOutput(place));
    if (websocket !== undefined)
      outputs.push(await (await import('./websocket.ts')).webSocketOutput(websocket, info, origins));
    if (lsl !== undefined) outputs.push(await openLsl(lsl, lslNetwork, info));
    if (jsonl !== undefined) outputs.push((await import('./json-lines.ts')).jsonLinesOutput(jsonl, info));
    return outputs;
  } catch (error) {
    await Promise.allSettled(outputs.map((output) => output.close()));
    throw error;
  }
}
