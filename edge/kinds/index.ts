import { dss } from './dss/index.js';
import type { TestKind } from './kind.js';
import { triaxial } from './triaxial/index.js';

export const KINDS: TestKind[] = [dss, triaxial];
