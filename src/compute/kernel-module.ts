export type Kernels = Record<string, (...args: number[]) => unknown>;

/** A compiled file of `assembly/`. Its functions take numbers: sizes, values and byte addresses. */
export interface KernelModule<K extends Kernels = Kernels> {
  base64: string;
  /** Never set; it carries the signatures. */
  signatures?: K;
}

const compiled = new WeakMap<KernelModule, WebAssembly.Module>();

export function compileKernels(source: KernelModule): WebAssembly.Module {
  const module =
    compiled.get(source) ?? new WebAssembly.Module(Uint8Array.from(atob(source.base64), (byte) => byte.charCodeAt(0)));
  compiled.set(source, module);
  return module;
}

/** The order in which every thread numbers a module's functions. */
export function functionNames(module: WebAssembly.Module): string[] {
  return WebAssembly.Module.exports(module).map(({ name }) => name);
}
