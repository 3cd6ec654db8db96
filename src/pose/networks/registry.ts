import { cnnOls } from './cnn-ols.ts';
import type { Network } from './network.ts';
import { recurrentNetwork } from './recurrent.ts';
import { ridge } from './ridge.ts';
import { rnnQui } from './rnn-qui.ts';
import { rpcNet } from './rpc-net.ts';
import { trfPut } from './trf-put.ts';

/** The keys are stored in model files, so none may change or go. */
const NETWORKS = {
  recurrent: recurrentNetwork,
  'rpc-net': rpcNet,
  'cnn-ols': cnnOls,
  'rnn-qui': rnnQui,
  'trf-put': trfPut,
  ridge,
};

export type NetworkKind = keyof typeof NETWORKS;

/** A kind of network with its settings. */
export type NetworkChoice = {
  [Kind in NetworkKind]: { kind: Kind; spec: (typeof NETWORKS)[Kind] extends Network<infer Spec> ? Spec : never };
}[NetworkKind];

export const NETWORK_KINDS = Object.keys(NETWORKS) as NetworkKind[];

export function networkOf(kind: NetworkKind): Network<NetworkChoice['spec']> {
  return NETWORKS[kind] as Network<NetworkChoice['spec']>;
}
