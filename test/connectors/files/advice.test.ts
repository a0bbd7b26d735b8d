/** Each refusal and warning is followed as a user would follow it: the first flags that it names are added. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { run, scratchFolder } from '../../support/command.js';
import { fixture } from './support.js';

const { file } = scratchFolder();

const FLAGS = /--node-column \w+ --dimension-column \w+|--(format|list-separator) \S+[\w']|--[\w-]+/;
const lines = (count, lineAt) => Array.from({ length: count }, (_, at) => `${lineAt(at)}\n`).join('');

// prettier-ignore
test.concurrent.for([
  ['an adjacency list', '0 7 8 9\n1 7 8 9\n2 0 1\n3 4 5 6 11\n', '0,1'],
  ['an adjacency list called .dat', '4 7 8 9\n5 7 8 9\n6 4 5\n7 1 2 3 11\n', '4,5', 'a.dat'],
  ['an adjacency list of words', lines(12, (at) => `u${at} ${at < 2 ? 'x y z' : `a${at} `.repeat(1 + (at % 3))}`), 'u0,u1'],
  ['an adjacency list under a header', `user,items\n${lines(12, (at) => `u${at},${at < 2 ? 'x,y' : Array(1 + (at % 3)).fill(`a${at}`).join()}`)}`, 'u0,u1'],
  ["NumPy's lists", "user,items\nA,['x' 'y']\nB,['y' 'x']\nC,['z' 'w']\n", 'A,B'],
  ["Python's sets", 'user,items\nA,"{1, 2}"\nB,"{2, 1}"\nC,{3}\n', 'A,B'],
  ['uneven sets', '1 2 3\n1 2 3 4\n6 7\n', '1,2'],
  ['libsvm', '+1 1:0.5 2:1\n+1 7:1 8:1\n-1 1:0.7 2:0.2\n', '1,3'],
  ['a one-hot table', 'user,fig,tea,jam\nann,1,0,0\nbob,1,0,0\ncy,0,1,0\n', 'ann,bob'],
  ['a one-hot table without names', 'fig,tea,jam\nTrue,False,False\nFalse,True,True\nTrue,False,False\n', '1,3'],
  ['a pivoted table', readFileSync(fixture('pivot.parquet')), 'a/b c,zoë'],
  ['a pivoted table of numbered items', 'userId,10,20,30,40\n1,4.5,,,\n2,3,,,\n3,,1,2,5\n', '1,2'],
  ['dates first', '2024-01-01,ann,fig\n2024-01-01,bob,fig\n2024-01-02,cy,tea\n', 'ann,bob'],
  ['events between', 'u1,buy,101\nu2,view,101\nu3,buy,102\n', 'u1,u2'],
  ['ratings between', 'ann,5,fig\nbob,3,fig\ncy,5,tea\n', 'ann,bob'],
  ['lists with pipes', 'title,genres\nA,x|y\nB,y|x\nC,z\n', 'A,B'],
  ['lists with commas', 'title,genres\nA,"x, y"\nB,"y, x"\nC,z\n', 'A,B'],
  ['lists with spaces', 'user,items\nA,1 2\nB,2 1\nC,3\n', 'A,B'],
  ["pandas's lists", readFileSync(fixture('baskets.csv')), 'a/b c,zoë'],
  ['lists in JSON', '{"user":"A","tags":"x;y"}\n{"user":"B","tags":"y;x"}\n', 'A,B'],
  ['stray quotes', 'user\titem\tnote\nann\tfig\t"so\nbob\tfig\tok\ncy\ttea\t12"\n', 'ann,bob'],
  ['stray quotes between commas', 'ann,fig,"so\nbob,fig,ok\ncy,tea,12"\ndi,jam,ok\n', 'ann,bob'],
  ['stray quotes in two columns', 'user\titem\tnote\nann\t"fig\tok\nbob\t"fig\t12"\n', 'ann,bob'],
  ['a quote that is never closed', 'ann\tfig\t"so\nbob\tfig\tok\n', 'ann,bob'],
  ['text after quotes in every row', 'ann\t"Al" Lee\nbob\t"Al" Ng\ncy\t"Al" Ng\n', 'bob,cy'],
  ['a hashtag among the nodes', 'news ann\nsport bob\n#cats ann\nart cy\n', '#cats,news'],
  ['a null in a list', '{"id":"ann","items":["fig",null]}\n{"id":"bob","items":["fig"]}\n', 'ann,bob'],
  ['an undirected graph', '# Undirected graph: g\n1 2\n2 3\n', '1,3'],
])('the advice on %s gives the right pairs', async ([title, content, pairs, name = 'graph']) => {
  const join = (...flags) => run(['join', file(`${title} ${name}`, content), '--quiet', '--threshold', 0.6, ...flags]);
  const { stderr } = await join();
  const flags = FLAGS.exec(stderr)?.[0].replaceAll("'", '').split(' ');
  expect(flags, stderr).toBeDefined();
  const followed = await join(...flags);
  const found = followed.stdout.split('\n').slice(1, -1).map((row) => row.split(',', 2).join());
  expect(found.join(' '), `${stderr}${followed.stderr}`).toBe(pairs);
});
