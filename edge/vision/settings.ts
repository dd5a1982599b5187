/** The `piv` section of a rig file: how its photographs are analysed. */
import { z } from 'zod';

export const pivSchema = z.strictObject({
  patch_px: z.int().min(9).max(301).default(61),
  step_px: z.int().min(1).default(30),
  region_px: z
    .array(z.tuple([z.number(), z.number()]))
    .min(3)
    .optional(),
});

export type PivSettings = z.output<typeof pivSchema>;
