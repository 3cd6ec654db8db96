// The part of XPath 1.0 that LSL programs use to find a stream.
import type { StreamHead } from './description.ts';

type Value = string | number | boolean;

const MAX_QUERY_LENGTH = 2000;
const MAX_DEPTH = 32;
const TOKEN = /'[^']*'|"[^"]*"|\d+(?:\.\d*)?|[a-z_][\w/-]*|[!<>]=|\S/gi;

const FUNCTIONS = new Map<string, (a: Value, b: Value) => Value>([
  ['not', (a) => !a],
  ['true', () => true],
  ['false', () => false],
  ['contains', (a, b) => `${a}`.includes(`${b}`)],
  ['starts-with', (a, b) => `${a}`.startsWith(`${b}`)],
]);

const equal = (a: Value, b: Value): boolean =>
  typeof a === 'number' || typeof b === 'number' ? Number(a) === Number(b) : a === b;

/** Loosest first. */
const OPERATORS: Record<string, (a: Value, b: Value) => boolean>[] = [
  { or: (a, b) => Boolean(a || b) },
  { and: (a, b) => Boolean(a && b) },
  { '=': equal, '!=': (a, b) => !equal(a, b) },
  { '<': (a, b) => +a < +b, '<=': (a, b) => +a <= +b, '>': (a, b) => +a > +b, '>=': (a, b) => +a >= +b },
];

/** An empty query matches every stream, and one that is not understood matches none. */
export function matchesQuery(query: string, head: StreamHead): boolean {
  if (query.length > MAX_QUERY_LENGTH) return false;
  const tokens = query.match(TOKEN) ?? [];
  const fields = new Map<string, Value>(Object.entries(head));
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
    if (!take('(')) return fields.get(token) ?? '';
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

  return tokens.length === 0 || (Boolean(expression(0, 0)) && understood && at === tokens.length);
}

/** The query for streams whose fields have these values. XPath has no escape, so a value may hold one kind of quote. */
export function queryFor(fields: Record<string, string | undefined>): string {
  return Object.entries(fields)
    .flatMap(([name, value]) => (value ? [`${name}=${value.includes("'") ? `"${value}"` : `'${value}'`}`] : []))
    .join(' and ');
}
