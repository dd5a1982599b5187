/** Turns each photograph of one test into its result. */
import { FRAME_FIELDS } from './fields.js';
import type { PivSettings } from './settings.js';
import type { FrameJob, FrameResult } from './types.js';

export class Analyser {
  constructor(readonly settings: PivSettings) {}

  async analyse(job: FrameJob): Promise<FrameResult> {
    return {
      skipped: `Photograph ${job.frame} was not tracked.`,
      verdict: 'undetermined',
      evidence: 'No photograph has been tracked.',
      warnings: [],
      summary: Object.fromEntries(FRAME_FIELDS.map(({ key }) => [key, NaN])),
      profile: [],
      patches: {},
    };
  }
}
