// The part of XPath 1.0 that LSL programs use to find a stream.
import type { StreamDescription } from './description.ts';

type Scalar = string | number | boolean;
/** A path may name several elements, such as every channel's label. */
type Value = Scalar | Scalar[];

const eachOf = (value: Value): Scalar[] => (Array.isArray(value) ? value : [value]);
const textOf = (value: Value): string => `${eachOf(value)[0] ?? ''}`;
const holds = (value: Value): boolean => (Array.isArray(value) ? value.length > 0 : Boolean(value));

type Operator = (a: Value, b: Value) => boolean;
const forAny =
  (test: (a: Scalar, b: Scalar) => boolean): Operator =>
  (a, b) =>
    eachOf(a).some((left) => eachOf(b).some((right) => test(left, right)));

const MAX_QUERY_LENGTH = 2000;
const MAX_DEPTH = 32;
const TOKEN = /'[^']*'|"[^"]*"|\d+(?:\.\d*)?|[a-z_][\w/-]*|[!<>]=|\S/gi;

const FUNCTIONS = new Map<string, (a: Value, b: Value) => Value>([
  ['not', (a) => !holds(a)],
  ['count', (a) => eachOf(a).length],
  ['true', () => true],
  ['false', () => false],
  ['contains', (a, b) => textOf(a).includes(textOf(b))],
  ['starts-with', (a, b) => textOf(a).startsWith(textOf(b))],
]);

const equal = (a: Scalar, b: Scalar): boolean =>
  typeof a === 'number' || typeof b === 'number' ? Number(a) === Number(b) : a === b;

/** Loosest first. */
const OPERATORS: Record<string, Operator>[] = [
  { or: (a, b) => holds(a) || holds(b) },
  { and: (a, b) => holds(a) && holds(b) },
  { '=': forAny(equal), '!=': forAny((a, b) => !equal(a, b)) },
  {
    '<': forAny((a, b) => +a < +b),
    '<=': forAny((a, b) => +a <= +b),
    '>': forAny((a, b) => +a > +b),
    '>=': forAny((a, b) => +a >= +b),
  },
];

function pathsOf({ head, channels }: StreamDescription): Map<string, Value> {
  const paths = new Map<string, Value>(Object.entries(head));
  for (const field of ['label', 'unit', 'type'] as const) {
    paths.set(
      `desc/channels/channel/${field}`,
      channels.map((channel) => channel[field]),
    );
  }
  return paths.set(
    'desc/channels/channel',
    channels.map(({ label, unit, type }) => label + unit + type),
  );
}

/** An empty query matches every stream, and one that is not understood matches none. */
export function matchesQuery(query: string, description: StreamDescription): boolean {
  if (query.length > MAX_QUERY_LENGTH) return false;
  const tokens = query.match(TOKEN) ?? [];
  const fields = pathsOf(description);
  let at = 0;
  let understood = true;
  const take = (token: string): boolean => tokens[at] === token && ++at > 0;

  function bracket(depth: number): Value[] {
    const values: Value[] = [];
    if (take(')')) return values;
    do values.push(expression(0, depth + 1));
    while (understood && take(','));
    understood &&= take(')');
    return values;
  }

  function operand(depth: number): Value {
    const token = tokens[at++] ?? '';
    if (/^['"]./s.test(token)) return token.slice(1, -1);
    if (/^\d/.test(token)) return Number(token);
    understood &&= depth < MAX_DEPTH && /^[a-z_(]/i.test(token);
    if (!understood) return false;
    if (token === '(') return bracket(depth)[0];
    if (!take('(')) return fields.get(token) ?? [];
    const [a, b] = bracket(depth);
    understood &&= FUNCTIONS.has(token);
    return FUNCTIONS.get(token)?.(a, b) ?? false;
  }

  function expression(level: number, depth: number): Value {
    if (level === OPERATORS.length) return operand(depth);
    let value = expression(level + 1, depth);
    while (understood && Object.hasOwn(OPERATORS[level], tokens[at])) {
      value = OPERATORS[level][tokens[at++]](value, expression(level + 1, depth));
    }
    return value;
  }

  return tokens.length === 0 || (holds(expression(0, 0)) && understood && at === tokens.length);
}

/** The query for streams whose fields have these values. XPath has no escape, so a value may hold one kind of quote. */
export function queryFor(fields: Record<string, string | undefined>): string {
  return Object.entries(fields)
    .flatMap(([name, value]) => (value ? [`${name}=${value.includes("'") ? `"${value}"` : `'${value}'`}`] : []))
    .join(' and ');
}
