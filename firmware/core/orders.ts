/** Checks an order to move, and starts it. Nothing in a message is trusted. */
import type { MotionOrder, Rate, Refusal } from '../../broker/protocol.js';
import type { Machine } from './machine.js';
import type { Motor } from './motor.js';
import { isInt32, isWhole, sign } from './numbers.js';
import type { Sensor } from './sensor.js';

function isRate(rate: Rate): boolean {
  return !!rate && isWhole(rate.steps, 1) && isWhole(rate.per_ms, 1);
}

function isWellFormed(order: MotionOrder, motor: Motor, sensor: Sensor): boolean {
  if (order.op === 'move') return isInt32(order.target) && isRate(order.rate);
  if (order.op === 'sine')
    return (
      isInt32(order.centre) &&
      Math.abs(order.centre - motor.status.position) <= 1 &&
      isInt32(order.amplitude) &&
      isWhole(order.period_ms, 1) &&
      isWhole(order.cycles, 1)
    );
  const { gain } = order;
  return (
    !!sensor &&
    sensor.counts !== null &&
    isRate(order.rate) &&
    isWhole(order.ramp_ms, 0) &&
    [order.target, order.min, order.max].every(isInt32) &&
    !!gain &&
    [gain.steps, gain.counts].every((value) => isWhole(value, -9e15) && value !== 0)
  );
}

function peakStepsPerS(order: MotionOrder): number {
  return order.op === 'sine'
    ? (2000 * Math.PI * Math.abs(order.amplitude)) / order.period_ms
    : (1000 * order.rate.steps) / order.rate.per_ms;
}

/** While a limit is passed or a switch is pressed, only a plain move away from it is allowed. */
function passesLimit(order: MotionOrder, motor: Motor, sensors: Sensor[]): boolean {
  const { position } = motor.status;
  const beyond = sensors.some((sensor) => sensor.beyond !== 0);
  if (order.op === 'move') {
    const direction = sign(order.target - position);
    if (!direction) return false;
    // A saturated sensor could not show that things are getting worse.
    const blind = !motor.blocked && sensors.some((sensor) => sensor.saturated);
    const outside = direction > 0 ? order.target > motor.max : order.target < motor.min;
    return blind || outside || direction === motor.pressed || (beyond && direction === motor.blocked);
  }
  if (beyond || motor.pressed) return true;
  if (order.op === 'hold') return position < order.min || position > order.max;
  const swing = Math.abs(order.amplitude);
  return order.centre + swing > motor.max || order.centre - swing < motor.min;
}

export function startMotion(machine: Machine, order: MotionOrder, id: number, nowMs: number): Refusal | null {
  const { names, sensors } = machine;
  const motor = machine.motors[names.indexOf(order.axis) - sensors.length];
  const sensor = sensors[order.op === 'hold' ? names.indexOf(order.channel) : 0];
  if (machine.trip) return 'tripped';
  if (!motor || !isWhole(order.ride_ms, 0) || !isWellFormed(order, motor, sensor)) return 'invalid';
  if (peakStepsPerS(order) > motor.axis.max_steps_per_s) return 'rate';
  if (passesLimit(order, motor, sensors)) return 'limit';
  motor.start(order, id, nowMs, sensor);
  return null;
}
