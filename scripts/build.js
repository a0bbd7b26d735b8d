// Builds dist/: the WebAssembly modules, the bundled JavaScript, the command's bytecode and, with --types, the declarations.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import { compileWasm } from './compile-wasm.js';

// Loading their many files would take as long as starting Node.
const INLINED = ['zod', 'commander', 'flatqueue'];

const KERNELS = {
  kernel: 'index.ts',
  'kernel-exact': 'exact/index.ts',
  'kernel-weighted': 'weighted/index.ts',
};
// The kernel and its parts share a memory, so each has a stretch of the first page for its constants.
const CONSTANTS_BYTES = 2 ** 14;

async function compileModules() {
  for (const [index, [name, entry]] of Object.entries(KERNELS).entries()) {
    const constantsAt = 1024 + index * CONSTANTS_BYTES;
    await compileWasm(`pipeline/engine/batch/assembly/${entry}`, `dist/${name}.wasm`, [
      ...['--enable', 'simd,threads', '--sharedMemory', '--initialMemory', '1', '--maximumMemory', '65536'],
      ...['--memoryBase', `${constantsAt}`, '--lowMemoryLimit', `${constantsAt + CONSTANTS_BYTES}`],
    ]);
  }
  const routines = 'pipeline/engine/incremental/routines/assembly';
  await compileWasm(`${routines}/index.ts`, 'dist/live.wasm', [
    '--use',
    `raised=${routines}/index/raisedOnDemand`,
  ]);
  for (const name of ['plain-rows', 'rows']) {
    await compileWasm(`connectors/files/assembly/${name}.ts`, `dist/${name}.wasm`, ['--enable', 'simd']);
  }
}

async function bundle() {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const common = {
    outdir: 'dist',
    bundle: true,
    // Puts constants into the hot loops that use them.
    minifySyntax: true,
    platform: 'node',
    target: 'node20',
    external: Object.keys(dependencies).filter((name) => !INLINED.includes(name)),
  };
  await build({
    ...common,
    entryPoints: ['index.ts', 'kafka.ts'],
    format: 'esm',
    splitting: true,
    chunkNames: 'chunks/[hash]',
  });
  // One CommonJS file starts fastest, and still runs a module only when it is first imported.
  // So a package that is ESM only must be loaded with import().
  await build({
    ...common,
    entryPoints: {
      cli: 'cli/launch.ts',
      command: 'cli/main.ts',
      'kernel-worker': 'pipeline/engine/batch/threads/worker.ts',
    },
    format: 'cjs',
    // Reading the text is a tenth of a small join, and more if a comment has a character past Latin-1.
    minifyWhitespace: true,
    lineLimit: 200,
    outExtension: { '.js': '.cjs' },
    define: { 'import.meta.url': '__filename', 'import.meta.dirname': '__dirname' },
  });
  // The function that cli/launch.ts expects.
  const command = readFileSync('dist/command.cjs', 'utf8').replaceAll(/\bimport\(\s*"/g, '__load("');
  writeFileSync('dist/command.cjs', `(function (require, __filename, __load) {${command}})`);
}

function saveBytecode() {
  const script = "process.on('exit', require('./dist/cli.cjs').saveBytecode)";
  execFileSync(process.execPath, ['-e', script, 'join', 'examples/dishes.csv', '--header'], {
    stdio: 'pipe',
  });
}

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');
await Promise.all([compileModules(), bundle()]);
saveBytecode();
const require = createRequire(import.meta.url);
for (const name of INLINED) cpSync(`node_modules/${name}/LICENSE`, `dist/LICENSE.${name}`);
if (process.argv.includes('--types')) {
  const tsc = require.resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--project', 'tsconfig.types.json'], {
    stdio: 'inherit',
  });
}
