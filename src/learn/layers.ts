import type { Graph, Value } from './graph.ts';
import { byFanIn } from './parameters.ts';

const ACTIVATIONS = { relu: 1, tanh: 2, sigmoid: 3 } as const;
export type Activation = keyof typeof ACTIVATIONS;

/** Up to here, storing a weight's gradient costs more than making it. */
const FEW_ROWS = 32;

export const addressOf = (value: Value): number => value.data.byteOffset;

/** x Wᵀ + b, with `NAME.weight` (outputs by inputs) and `NAME.bias` as PyTorch's `Linear` lays out and starts them. */
export function dense(graph: Graph, name: string, x: Value, outputs: number, activation?: Activation): Value {
  const { rows, columns: inputs } = x;
  const weight = graph.parameter(`${name}.weight`, outputs, inputs, byFanIn(inputs));
  const bias = graph.parameter(`${name}.bias`, 1, outputs, byFanIn(inputs));
  const y = graph.result(rows, outputs, [x, weight]);
  const { layers, matrix } = graph;
  const [atX, atW, atY] = [x, weight, y].map(addressOf);
  graph.emit(
    layers.moveBlock(atY, outputs, addressOf(bias), 0, rows, outputs, 0),
    matrix.gemm(0, 1, rows, outputs, inputs, 1, atX, inputs, atW, inputs, 1, atY, outputs),
  );
  if (activation) graph.emit(layers.activate(atY, atY, rows * outputs, ACTIVATIONS[activation]));
  graph.onBackward(y, (dy) => {
    if (activation) graph.emit(layers.activateBackward(dy, atY, rows * outputs, ACTIVATIONS[activation]));
    graph.emit(layers.sumRows(graph.gradient(bias), dy, rows, outputs));
    const { factors } = graph;
    if (factors && (factors.has(name) || weight.slope?.written)) throw new Error(`${name} is used twice`);
    if (factors && rows <= FEW_ROWS) factors.set(name, { weight, x, dy });
    else {
      const dw = graph.claim(weight);
      graph.emit(matrix.gemm(1, 0, outputs, inputs, rows, 1, dy, outputs, atX, inputs, dw.beta, dw.address, inputs));
    }
    if (!x.slope) return;
    const dx = graph.claim(x);
    graph.emit(matrix.gemm(0, 0, rows, inputs, outputs, 1, dy, outputs, atW, inputs, dx.beta, dx.address, inputs));
  });
  return y;
}

export function activate(graph: Graph, x: Value, activation: Activation): Value {
  const y = graph.result(x.rows, x.columns, [x]);
  const kind = ACTIVATIONS[activation];
  graph.emit(graph.layers.activate(addressOf(y), addressOf(x), x.data.length, kind));
  graph.onBackward(y, (dy) => {
    graph.emit(graph.layers.activateBackward(dy, addressOf(y), x.data.length, kind));
    graph.addGradient(x, dy);
  });
  return y;
}

/** a + b. Where `b` has fewer rows, it is repeated down `a`. */
export function add(graph: Graph, a: Value, b: Value): Value {
  const repeats = a.rows / b.rows;
  if (a.columns !== b.columns || !Number.isInteger(repeats)) throw new Error('cannot add values of these shapes');
  const y = graph.result(a.rows, a.columns, [a, b]);
  graph.emit(
    graph.matrix.copy(addressOf(y), addressOf(a), a.data.length),
    graph.layers.addBias(addressOf(y), addressOf(b), repeats, b.data.length),
  );
  graph.onBackward(y, (dy) => {
    graph.addGradient(a, dy);
    if (b.slope) graph.emit(graph.layers.sumRows(graph.gradient(b), dy, repeats, b.data.length));
  });
  return y;
}

/** The parts side by side. */
export function concat(graph: Graph, parts: readonly Value[]): Value {
  const [{ rows }] = parts;
  const width = parts.reduce((sum, { columns }) => sum + columns, 0);
  const y = graph.result(rows, width, parts);
  let next = 0;
  for (const part of parts) {
    if (part.rows !== rows) throw new Error(`cannot join ${part.rows} rows to ${rows}`);
    const { columns } = part;
    const offset = 4 * next;
    next += columns;
    graph.emit(graph.layers.moveBlock(addressOf(y) + offset, width, addressOf(part), columns, rows, columns, 0));
    graph.onBackward(y, (dy) => {
      if (!part.slope) return;
      const { address, beta } = graph.claim(part);
      graph.emit(graph.layers.moveBlock(address, columns, dy + offset, width, rows, columns, beta));
    });
  }
  return y;
}

/** The same numbers in rows of another length. It costs nothing. */
export function reshape(x: Value, columns: number): Value {
  const rows = x.data.length / columns;
  if (!Number.isInteger(rows)) throw new Error(`${x.data.length} values do not make rows of ${columns}`);
  return { ...x, rows, columns, stride: columns };
}

/** `count` columns, from `first` on. */
export function sliceColumns(graph: Graph, x: Value, first: number, count: number): Value {
  const { rows, columns } = x;
  const y = graph.result(rows, count, [x]);
  graph.emit(graph.layers.moveBlock(addressOf(y), count, addressOf(x) + 4 * first, columns, rows, count, 0));
  graph.onBackward(y, (dy) =>
    graph.emit(graph.layers.moveBlock(graph.gradient(x) + 4 * first, columns, dy, count, rows, count, 1)),
  );
  return y;
}

/** Zeroes each value with chance `rate` and scales up the rest. It does nothing outside training. */
export function dropout(graph: Graph, x: Value, rate: number): Value {
  if (!graph.training || rate === 0) return x;
  const y = graph.result(x.rows, x.columns, [x]);
  const mask = [x.data.length, rate, graph.key.byteOffset, graph.replica * 65536 + graph.forward.length] as const;
  graph.emit(graph.layers.dropout(addressOf(y), addressOf(x), ...mask, 0));
  graph.onBackward(y, (dy) => {
    const { address, beta } = graph.claim(x);
    graph.emit(graph.layers.dropout(address, dy, ...mask, beta));
  });
  return y;
}

/** The chances of each row, for prediction. To train, give the logits to `crossEntropy`. */
export function softmax(graph: Graph, logits: Value): Value {
  const y = graph.input(logits.rows, logits.columns);
  graph.emit(graph.layers.softmax(addressOf(y), addressOf(logits), logits.rows, logits.columns));
  return y;
}
