/** `shearlab/soil`: the soil mechanics, as functions of arrays. */
export * from './apparatus.js';
export { analyseLoadStep, type LoadStep } from './consolidation/load-step.js';
export * from './triaxial/index.js';
