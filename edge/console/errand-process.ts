/** The other end of errands.ts. */
import { constants, getPriority, setPriority } from 'node:os';
import { InputError, JobError, messageOf } from '../support/errors.js';
import type { Errand, Outcome } from './errands.js';

setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
const loaded = import('./tasks.js');

async function outcomeOf({ name, args }: Errand): Promise<Outcome> {
  try {
    const task = (await loaded).TASKS[name] as (...given: unknown[]) => unknown;
    return { value: await task(...args) };
  } catch (error) {
    const kind =
      error instanceof InputError ? 'InputError' : error instanceof JobError ? 'JobError' : 'Error';
    return { error: { name: kind, message: messageOf(error), stack: (error as Error).stack } };
  }
}

process.on('message', async (errand: Errand) => {
  const outcome = await outcomeOf(errand);
  if (process.connected) process.send?.(outcome);
});
