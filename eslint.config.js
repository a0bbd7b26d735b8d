import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const SOURCE = ['{index,kafka}.ts', '{api,cli,connectors,pipeline,schemas,deploy,bench,scripts}/**/*.ts'];
const ASSEMBLY = '**/assembly/**';

const folders = (...names) => ({
  regex: `^(\\.\\./)+(${names.join('|')})/`,
  message: 'Imports point one way: cli → api → connectors → pipeline → schemas.',
});
const kafka = { regex: '^kafkajs', message: 'Only connectors/kafka/client imports kafkajs.' };
const files = { regex: '^node:fs', message: 'The pipeline reads no files.' };
const similarity = {
  regex: '/pipeline/(?!dataflow/)|/schemas/(records|changes|codecs/(codecs|edit|entries|neighbor))',
  message: 'A runner runs any pipeline, and knows nothing about similarity.',
};
const forbid = (glob, patterns, ignores = []) => ({
  files: [`${glob}/**/*.ts`],
  ignores,
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});
const ABOVE_PIPELINE = [folders('cli', 'api', 'connectors'), kafka];

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: SOURCE,
    ignores: [ASSEMBLY],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/no-unnecessary-condition': ['error', { allowConstantLoopConditions: true }],
    },
  },
  // These are compiled as AssemblyScript too, where only a type parameter can stand for a struct.
  {
    files: ['pipeline/**/{formula,top-k-list,list-reads,growing}.ts'],
    rules: { '@typescript-eslint/no-unnecessary-type-parameters': 'off' },
  },
  { files: ['connectors/http/public/*.js'], languageOptions: { globals: globals.browser } },
  // AssemblyScript has real 64-bit literals, and no objects without a class.
  {
    files: [ASSEMBLY],
    rules: { 'no-loss-of-precision': 'off', 'prefer-const': 'off', '@typescript-eslint/no-namespace': 'off' },
  },

  forbid('cli', [kafka]),
  forbid('api', [folders('cli'), kafka]),
  forbid('connectors', [folders('cli', 'api')]),
  forbid('connectors', [folders('cli', 'api'), kafka], ['connectors/kafka/client/**']),
  forbid('connectors/kafka/client', [folders('cli', 'job', 'runner'), similarity]),
  forbid('connectors/kafka/runner', [folders('cli', 'job', 'sources'), kafka, similarity]),
  forbid('pipeline', ABOVE_PIPELINE),
  forbid('pipeline', [...ABOVE_PIPELINE, files], ['pipeline/wasm/module.ts']),
  forbid('pipeline/{similarity,engine,wasm}', [...ABOVE_PIPELINE, folders('stages', 'planner')]),
  forbid('pipeline/dataflow', [
    { regex: '^\\.\\./', message: 'The dataflow knows nothing about similarity.' },
  ]),
  forbid('schemas', [folders('cli', 'connectors', 'pipeline'), kafka]),
);
