import { expect, it } from 'vitest';
import { parseMessage } from './schemas.js';
import { parseTopic, topicOf } from './topics.js';

const samples = { boot: 'b', seq: 4, lost: 1, rows: [[2 ** 40, null, -3]] };

it('reads a message, and drops keys that a later board might add', () => {
  const payload = Buffer.from(JSON.stringify({ ...samples, later: 1 }));
  expect(parseMessage('samples', payload)).toEqual({ ok: true, message: samples });
});

it.each([
  ['{"boot":', 'not JSON'],
  ['null', 'expected object'],
  [JSON.stringify({ ...samples, seq: -1 }), 'seq'],
  [JSON.stringify({ ...samples, lost: 5 }), 'lost'],
  ...[[[0, 1.5]], [[null, 1]], [[]], [[0, '1']], [7], undefined].map((rows) => [
    JSON.stringify({ ...samples, rows }),
    'rows',
  ]),
])('names the problem in %s', (payload, problem) => {
  expect(parseMessage('samples', payload)).toEqual({ ok: false, problem: expect.stringContaining(problem) });
});

it('reads back its own topics, and no others', () => {
  expect(parseTopic(topicOf('dss-1', 'ack'))).toEqual({ rig: 'dss-1', name: 'ack' });
  for (const topic of [
    'x/a/ack',
    'shearlab/a',
    'shearlab//ack',
    'shearlab/../ack',
    'shearlab/a/ack/',
    'shearlab/a/x',
  ])
    expect(parseTopic(topic)).toBeNull();
});
