// Compiles each src/compute/assembly/NAME.ts into src/compute/generated/NAME.ts: the bytes and their signatures.
// It runs with --liftoff-only: optimising the compiler itself would take longer than it saves.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';

const SOURCES = 'src/compute/assembly';
const GENERATED = 'src/compute/generated';
const FLAGS = [
  '-O3 --noAssert --runtime stub --enable simd,threads --use abort=',
  '--importMemory --sharedMemory --noExportMemory --initialMemory 1 --maximumMemory 65536',
]
  .join(' ')
  .split(' ');
const DATA_SECTION = 11;

const kernelFiles = (folder: string): string[] => readdirSync(folder).filter((name) => name.endsWith('.ts'));

function hasStaticData(wasm: Uint8Array): boolean {
  for (let at = 8; at < wasm.length; ) {
    if (wasm[at++] === DATA_SECTION) return true;
    let size = 0;
    for (let shift = 0, more = true; more; shift += 7) {
      more = wasm[at] > 127;
      size |= (wasm[at++] & 127) << shift;
    }
    at += size;
  }
  return false;
}

async function compile(file: string): Promise<Uint8Array> {
  const { default: asc } = await import('assemblyscript/asc');
  let wasm: Uint8Array = new Uint8Array();
  const { error, stderr } = await asc.main([`${SOURCES}/${file}`, '--outFile', 'kernel.wasm', ...FLAGS], {
    writeFile: (_name, contents) => {
      wasm = contents as Uint8Array;
    },
  });
  if (error) throw new Error(`${file}: ${stderr.toString()}`);
  // Modules share one memory, so one module's tables would overwrite another's.
  if (hasStaticData(wasm)) throw new Error(`${file} has static data: use lib/math.ts, not Math, strings or arrays`);
  return wasm;
}

function signatures(source: string): string[] {
  return [...source.matchAll(/^export function (\w+)\(([^)]*)\): (\w+)/gm)].map(
    ([, name, parameters, result]) =>
      `  ${name}(${parameters.replace(/: \w+/g, ': number')}): ${result === 'void' ? 'void' : 'number'};`,
  );
}

async function build(file: string, library: string): Promise<void> {
  const source = readFileSync(`${SOURCES}/${file}`, 'utf8');
  const stamp = `// Generated: ${createHash('sha256').update(`${FLAGS}${library}${source}`).digest('hex')}`;
  const target = `${GENERATED}/${file}`;
  if (existsSync(target) && readFileSync(target, 'utf8').startsWith(stamp)) return;
  const name = file.slice(0, -3).replace(/-(\w)/g, (_dash, letter: string) => letter.toUpperCase());
  const type = `${name[0].toUpperCase()}${name.slice(1)}Kernels`;
  const base64 = Buffer.from(await compile(file)).toString('base64');
  const lines = [
    stamp,
    "import type { KernelModule } from '../kernel-module.ts';",
    `export type ${type} = {`,
    ...signatures(source),
    '};',
    `export const ${name}Kernels: KernelModule<${type}> = { base64: '${base64}' };`,
  ];
  writeFileSync(target, `${lines.join('\n')}\n`);
}

mkdirSync(GENERATED, { recursive: true });
const files = kernelFiles(SOURCES);
const library = kernelFiles(`${SOURCES}/lib`)
  .map((name) => readFileSync(`${SOURCES}/lib/${name}`, 'utf8'))
  .join('');
for (const stale of kernelFiles(GENERATED).filter((name) => !files.includes(name))) rmSync(`${GENERATED}/${stale}`);
for (const file of files) await build(file, library);

const worker = buildSync({ entryPoints: ['src/compute/worker.ts'], bundle: true, minify: true, write: false });
const workerSource = JSON.stringify(worker.outputFiles[0].text);
writeFileSync(`${GENERATED}/worker-source.ts`, `export const WORKER_SOURCE: string = ${workerSource};\n`);
