/** `shearlab/piv`: image tracking and strain, as functions of arrays. */
export * from './types.js';
