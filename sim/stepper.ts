/** A stepper and its gearing: whole steps, backlash, end switches, and a carriage that can jam. */
import type { DriveSpec } from './plant.js';

export class Stepper {
  /** Every step made, in either direction. */
  travelledSteps = 0;
  private shaftSteps = 0;
  private screwSteps = 0;
  private direction = 1;
  private obstacle: { atSteps: number; direction: number } | null = null;

  constructor(readonly spec: DriveSpec) {}

  step(steps: number): void {
    this.travelledSteps += Math.abs(steps);
    this.direction = Math.sign(steps);
    this.shaftSteps += steps;
    // The gears start in mesh for forward motion.
    const slackEnd = this.shaftSteps + this.spec.backlashSteps;
    this.screwSteps = Math.max(this.shaftSteps, Math.min(slackEnd, this.screwSteps));
  }

  /** An obstacle just ahead of the carriage, the way it last went. */
  setJammed(jammed: boolean): void {
    this.obstacle = jammed
      ? (this.obstacle ?? { atSteps: this.screwSteps, direction: this.direction })
      : null;
  }

  /** How far the drive has gone on against an obstacle, in the axis' unit. */
  get overrun(): number {
    if (!this.obstacle) return 0;
    const steps = this.screwSteps - this.obstacle.atSteps;
    return steps * this.obstacle.direction > 0 ? steps * this.spec.perStep : 0;
  }

  /** Of the carriage, in the axis' unit. */
  get position(): number {
    return (this.obstacle && this.overrun ? this.obstacle.atSteps : this.screwSteps) * this.spec.perStep;
  }

  get endSwitch(): number {
    const { position } = this;
    return position >= this.spec.switches.max ? 1 : position <= this.spec.switches.min ? -1 : 0;
  }
}
