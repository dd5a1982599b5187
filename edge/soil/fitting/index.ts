export * from './curve.js';
export * from './line.js';
export * from './series.js';
export * from './solve.js';
