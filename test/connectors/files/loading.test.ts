import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { run, scratchFolder } from '../../support/command.js';
import { fixture } from './support.js';

const { file } = scratchFolder();

const LIST_LOADED = `process.on('exit', () => console.error(Object.keys(require.cache).join()));`;

async function packagesFor(input) {
  const env = { NODE_OPTIONS: `--require=${file('list-loaded.cjs', LIST_LOADED)}` };
  const { stdout, stderr } = await run(['join', '-', '--count'], { input, env });
  expect(stdout).toBe('1\n');
  return [...new Set(stderr.match(/(?<=node_modules\/)[^/]+/g))];
}

test('a package is loaded only for a file that needs it', async () => {
  expect(await packagesFor('user,item\n"a",x\nb,x\n')).toEqual([]);
  const packages = await packagesFor(Buffer.from('"é ""a""",x\nb,x\n', 'latin1'));
  expect(packages).toEqual(expect.arrayContaining(['iconv-lite', 'csv-parse']));
  expect(packages).not.toContain('kafkajs');
});

test('the CommonJS bundle reads Parquet, whose packages are ESM only', async () => {
  const columnData = [
    { name: 'user', type: 'STRING', data: ['a', 'b'] },
    { name: 'item', type: 'STRING', data: ['x', 'x'] },
  ];
  const { stdout } = await run(['join', '-'], { input: Buffer.from(parquetWriteBuffer({ columnData })) });
  expect(stdout).toBe('node,neighbor,score,overlap\na,b,1,1\n');
});

test('the library loads no package to import join, or to read a plain file', () => {
  const hook = `export function resolve(name, context, next) {
    if (!/^(node:|file:|\\.|\\/)/.test(name)) throw new Error('loaded ' + name);
    return next(name, context);
  }`;
  const countIn = (path) => {
    const program = `import { register } from 'node:module';
      register(${JSON.stringify(pathToFileURL(file('hook.mjs', hook)))});
      const { join } = await import(${JSON.stringify(new URL('../../../dist/index.js', import.meta.url))});
      console.log(await join(${JSON.stringify(path)}).count().catch((error) => error.message));`;
    return execFileSync(process.execPath, [file('program.mjs', program)], { encoding: 'utf8' });
  };
  expect(countIn(file('plain.csv', 'a,x\nb,x\n'))).toBe('1\n');
  expect(countIn(fixture('csr.npz'))).toContain('loaded yauzl');
});
