// Builds dist/: the TypeScript one file to one file, and the WebAssembly kernel. Types are checked by `tsc`.
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';

const KERNEL_SOURCE = join('shared', 'valuation', 'kernel', 'assembly');
const KERNEL_BINARY = join('dist', 'shared', 'valuation', 'kernel', 'kernel.wasm');

const filesIn = (folder) =>
  existsSync(folder) ? readdirSync(folder, { recursive: true }).map((name) => join(folder, name)) : [];
const isStale = (target, sources) =>
  !existsSync(target) || sources.some((source) => statSync(source).mtimeMs >= statSync(target).mtimeMs);

/** Replaces the file in one step, so that a running process never loads half of it. */
function write(target, contents) {
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(`${target}.${process.pid}`, contents);
  renameSync(`${target}.${process.pid}`, target);
}

function buildTypeScript() {
  for (const source of ['shared', 'services', 'bench'].flatMap(filesIn)) {
    if (!source.endsWith('.ts') || source.endsWith('.d.ts') || source.startsWith(KERNEL_SOURCE)) continue;
    const target = join('dist', source.replace(/\.ts$/, '.js'));
    if (!isStale(target, [source])) continue;
    const options = { loader: 'ts', format: 'esm', target: 'node20', sourcefile: source };
    write(target, transformSync(readFileSync(source, 'utf8'), options).code);
  }
}

async function buildKernel() {
  const sources = filesIn(KERNEL_SOURCE);
  if (sources.length === 0 || !isStale(KERNEL_BINARY, sources)) return;
  const { default: asc } = await import('assemblyscript/asc');
  const flags = ['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd', '--use', 'abort='];
  const { error } = await asc.main([join(KERNEL_SOURCE, 'kernel.ts'), '--outFile', KERNEL_BINARY, ...flags], {
    stderr: process.stderr,
    writeFile: write,
  });
  if (error) throw error;
}

buildTypeScript();
await buildKernel();
