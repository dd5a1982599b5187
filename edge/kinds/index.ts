import type { TestKind } from './kind.js';

export const KINDS: TestKind[] = [];
