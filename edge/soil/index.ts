/** `shearlab/soil`: the soil mechanics, as functions of arrays. */
export * from './apparatus.js';
