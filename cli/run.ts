/** shearlab run: one test on one rig, from the terminal. */
import type { Command } from 'commander';
import { keyValues, speed } from './support/options.js';
import { JSON_HELP } from './support/output.js';
import type { RunOptions } from './run/options.js';

export function define(command: Command): void {
  command
    .description('Run one test on a rig, or with --dry-run say what it would take')
    .argument('[procedure]', "a name from the laboratory's procedures, or a file")
    .option('--rig <name>', 'needed if the laboratory has several')
    .option('--lab <dir>', 'the laboratory folder', '.')
    .option(
      '--set <key=value>',
      'a detail of the specimen, such as id=B3-2 or "height=19.6 mm"; may be repeated',
      keyValues,
    )
    .option('--name <name>', "the run's name under runs/")
    .option('--out <dir>', "the run's folder, in place of one under runs/")
    .option('--dry-run', 'give the stages, duration, travel, photographs and disk need, and move nothing')
    .option('--resume', "go on with the rig's unfinished test")
    .option('--speed <n|max>', "for a simulated rig, in place of its file's", speed)
    .option('--unattended', "for a simulated rig, do the operator's steps too")
    .option('--no-console', 'serve no page')
    .option('--json', JSON_HELP)
    .action(async (procedure: string | undefined, options: RunOptions) => {
      if (options.dryRun) (await import('./run/dry-run.js')).dryRun(procedure, options);
      else await (await import('./run/run-test.js')).runTest(procedure, options);
    });
}
