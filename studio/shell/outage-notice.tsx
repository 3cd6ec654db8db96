import type { VNode } from 'preact';
import { offline, status } from '../feed.ts';
import { Notice } from '../ui/parts.tsx';
import { useStore } from '../ui/store.ts';

const OFFLINE =
  'The studio’s server does not answer. If it has stopped, run "myoloom studio" again; this page keeps trying.';

/** Above every page, since a picture that stands still looks much like one of a quiet arm. */
export function OutageNotice(): VNode {
  const { silent, message = 'Check the device and its connection.' } = useStore(status) ?? {};
  return <Notice>{useStore(offline) ? OFFLINE : silent && `No signal is arriving. ${message}`}</Notice>;
}
