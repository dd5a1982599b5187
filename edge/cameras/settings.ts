/** The `camera` section of a rig file. */
import { z } from 'zod';

export const cameraSchema = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('http'), url: z.url({ protocol: /^https?$/ }) }),
]);

export type CameraSettings = z.output<typeof cameraSchema>;
