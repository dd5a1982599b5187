/** Every dashboard. A kind of test that runs on a rig has one in kinds/, and a place in this list. */
import type { Dashboard } from '@grafana/grafana-foundation-sdk/dashboard';
import { health } from './health.js';
import { crs } from './kinds/crs.js';
import { cyclic } from './kinds/cyclic.js';
import { dss } from './kinds/dss.js';
import { triaxial } from './kinds/triaxial.js';
import { lab } from './lab.js';
import { buildPage } from './page.js';

const PAGES = [lab, dss, cyclic, crs, triaxial, health];

/** By name. */
export function dashboards(): Record<string, Dashboard> {
  return Object.fromEntries(PAGES.map((page) => [page.name, buildPage(page)]));
}
