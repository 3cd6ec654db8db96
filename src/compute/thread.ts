// What each thread does, the calling one included: it holds its own instances and claims tasks from shared memory.
import { findBlas } from './blas.ts';
import { functionNames, type Kernels } from './kernel-module.ts';

/** Slots of the shared control array. */
export const Slot = { unclaimed: 0, unfinished: 1, tasks: 2, table: 3, pages: 4, failed: 5, count: 6 } as const;
/** In `Slot.unclaimed`, tells the workers to end. */
export const STOP = -1;
export const PAGE_BYTES = 65536;
export const SCRATCH_BYTES = 1 << 20;

export interface ThreadSetup {
  memory: WebAssembly.Memory;
  control: Int32Array;
  scratch: number;
  /** Where to look for BLAS from, or undefined to do without. */
  blasOrigin?: string;
}

const ROW_MAJOR = 101;
const NO_TRANSPOSE = 111;
// Waking a sleeping thread takes longer than many a task, so a thread looks for a while before it sleeps.
const SPINS = 20_000;

export function waitWhile(control: Int32Array, slot: number, value: number): void {
  for (let spin = 0; spin < SPINS; spin++) if (Atomics.load(control, slot) !== value) return;
  Atomics.wait(control, slot, value);
}

export class Thread {
  private readonly functions: Kernels[string][][] = [];
  private table = new Float64Array<ArrayBufferLike>(new ArrayBuffer(0));
  private base = 0;

  constructor(
    private readonly setup: ThreadSetup,
    /** Fetches the next module that this thread has not yet seen. */
    private readonly nextModule?: () => WebAssembly.Module,
  ) {}

  /** Modules are numbered in the order that they are added. */
  add(module: WebAssembly.Module): Kernels {
    const { memory, scratch, blasOrigin } = this.setup;
    const blasGemm = (...[transposeA, transposeB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc]: number[]): boolean => {
      const blas = blasOrigin === undefined ? undefined : findBlas(blasOrigin);
      if (!blas) return false;
      this.base ||= blas.addressOf(memory);
      const [atA, atB, atC] = [this.base + (a >>> 0), this.base + (b >>> 0), this.base + (c >>> 0)];
      const [opA, opB] = [NO_TRANSPOSE + transposeA, NO_TRANSPOSE + transposeB];
      blas.sgemm(ROW_MAJOR, opA, opB, m, n, k, alpha, atA, lda, atB, ldb, beta, atC, ldc);
      return true;
    };
    const kernels = new WebAssembly.Instance(module, { env: { memory }, host: { scratch, blasGemm } })
      .exports as Kernels;
    this.functions.push(functionNames(module).map((name) => kernels[name]));
    return kernels;
  }

  call(module: number, index: number, args: readonly number[]): void {
    while (this.nextModule && module >= this.functions.length) this.add(this.nextModule());
    this.functions[module][index](...args);
  }

  /** Runs tasks until none is left to claim. */
  drain(): void {
    const { control } = this.setup;
    for (let left = Atomics.load(control, Slot.unclaimed); left > 0; left = Atomics.load(control, Slot.unclaimed)) {
      if (Atomics.compareExchange(control, Slot.unclaimed, left, left - 1) !== left) continue;
      try {
        this.runTask(control[Slot.tasks] - left);
      } catch {
        Atomics.store(control, Slot.failed, 1);
      }
      if (Atomics.sub(control, Slot.unfinished, 1) === 1) Atomics.notify(control, Slot.unfinished);
    }
  }

  /** The table holds where each task starts and ends, then each call as module, function, count and arguments. */
  private runTask(task: number): void {
    const { control, memory } = this.setup;
    if (this.table.byteLength < control[Slot.pages] * PAGE_BYTES) {
      // Growing by nothing makes this thread see what another one has added.
      memory.grow(0);
      this.table = new Float64Array(memory.buffer);
    }
    const { table } = this;
    const first = control[Slot.table];
    const end = table[first + task + 1];
    for (let at = table[first + task]; at < end; at += 3 + table[at + 2]) {
      const args: number[] = [];
      for (let i = 0; i < table[at + 2]; i++) args.push(table[at + 3 + i]);
      this.call(table[at], table[at + 1], args);
    }
  }
}
