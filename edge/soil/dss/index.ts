export { findPeak, type Peak } from './peak.js';
export * from './strength.js';
