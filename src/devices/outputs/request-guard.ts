import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isLoopback } from '../address.ts';

export interface RequestRules {
  /** Asked of every request, as `?token=`. Without one, only requests addressed to loopback pass. */
  token?: string;
  /** Web pages that may connect, such as `http://localhost:5173`, besides the server's own. */
  origins?: readonly string[];
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
const urlOf = (text: string, base?: string): URL | undefined =>
  URL.canParse(text, base) ? new URL(text, base) : undefined;

/** Why a request must be refused, or undefined if it may pass. */
export function refusalOf(
  { headers, url = '/' }: Pick<IncomingMessage, 'headers' | 'url'>,
  rules: RequestRules,
): string | undefined {
  const { token, origins = [] } = rules;
  const own = urlOf(`http://${headers.host ?? ''}`);
  // A page can point its own name at 127.0.0.1, but it cannot change the Host that the browser sends.
  if (!own || (token === undefined && !isLoopback(own.hostname))) return 'the Host is not this computer';
  const allowed = [own.origin, ...origins.map((origin) => origin.toLowerCase().replace(/\/$/, ''))];
  if (headers.origin !== undefined && !allowed.includes(headers.origin.toLowerCase()))
    return 'the Origin is not allowed';
  if (token === undefined) return undefined;
  const given = urlOf(url, own.origin)?.searchParams.get('token') ?? '';
  return timingSafeEqual(digest(given), digest(token)) ? undefined : 'the token is wrong or missing';
}
