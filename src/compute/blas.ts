import { environment, optionalPackage } from './host.ts';

interface NativeLibrary {
  func(name: string, result: string, parameters: string[]): (...args: number[]) => void;
}

interface Koffi {
  load(path: string): NativeLibrary;
  address(view: ArrayBufferView): bigint;
}

export interface Blas {
  name: string;
  /** `cblas_sgemm`, with addresses in the process as plain numbers. */
  sgemm: (...args: number[]) => void;
  addressOf(memory: WebAssembly.Memory): number;
}

// The reference libblas is left out on purpose: it is slower than the WebAssembly kernels.
const LIBRARIES = [
  'libopenblas.so.0',
  'libopenblas.so',
  '/System/Library/Frameworks/Accelerate.framework/Accelerate',
  'libopenblas.dll',
];
const SGEMM = 'int int int int int int float uintptr_t int uintptr_t int float uintptr_t int'.split(' ');

function open(koffi: Koffi, name: string): Blas | undefined {
  // Work is split over our own threads in pieces of fixed size, so that no result depends on their number.
  const { OPENBLAS_NUM_THREADS } = environment;
  environment.OPENBLAS_NUM_THREADS = '1';
  environment.VECLIB_MAXIMUM_THREADS ??= '1';
  try {
    const library = koffi.load(name);
    if (/openblas/i.test(name)) library.func('openblas_set_num_threads', 'void', ['int'])(1);
    const addressOf = (memory: WebAssembly.Memory): number => Number(koffi.address(new Uint8Array(memory.buffer)));
    return { name, sgemm: library.func('cblas_sgemm', 'void', SGEMM), addressOf };
  } catch {
    return undefined;
  } finally {
    if (OPENBLAS_NUM_THREADS === undefined) delete environment.OPENBLAS_NUM_THREADS;
    else environment.OPENBLAS_NUM_THREADS = OPENBLAS_NUM_THREADS;
  }
}

let search: { found?: Blas } | undefined;

/** The system's BLAS. `MYOLOOM_BLAS` names a library, or is `off`. `origin` is the URL that koffi is found from. */
export function findBlas(origin: string): Blas | undefined {
  if (search) return search.found;
  search = {};
  const chosen = environment.MYOLOOM_BLAS;
  const koffi = chosen === 'off' ? undefined : optionalPackage<Koffi>('koffi', origin);
  if (koffi) for (const name of chosen ? [chosen] : LIBRARIES) search.found ??= open(koffi, name);
  return search.found;
}
