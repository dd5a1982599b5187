/** The triaxial test. */
import type { TestKind } from '../kind.js';
import { TRIAXIAL_FILE } from './file.js';

export const triaxial: TestKind = { name: 'triaxial', title: 'Triaxial test', file: TRIAXIAL_FILE };
