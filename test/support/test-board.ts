/** The firmware core on hardware that a test sets by hand, with a minimal edge that speaks to it. */
import type { BoardMessages, Order, Refusal } from '../../broker/protocol.js';
import { parseMessage } from '../../broker/schemas.js';
import { createCore } from '../../firmware/core/core.js';
import type { Axis, Core, Hardware } from '../../firmware/core/hardware.js';

type Sent = {
  [Name in keyof BoardMessages]: { name: Name; message: BoardMessages[Name] };
}[keyof BoardMessages];

export class TestBoard {
  nowMs: number;
  /** Each channel's next reading. */
  read: Record<string, () => number | null> = { force: () => 0, height: () => 0 };
  /** Every step that each motor has made. */
  shaft: Record<string, number> = { a: 0, b: 0, c: 0 };
  switches: Record<string, number> = { a: 0, b: 0, c: 0 };
  largestPortion = 0;
  /** The most steps that an axis takes at once. */
  queue = Infinity;
  stopPressed = false;
  /** How many more messages the link takes. */
  room = Infinity;
  kicks = 0;
  sent: Sent[] = [];
  readonly core: Core;
  private readonly tickMs: number;
  private id = 0;

  constructor(options: Partial<Hardware> & { startMs?: number; axis?: Partial<Axis> } = {}) {
    this.nowMs = options.startMs ?? 0;
    this.tickMs = options.tickMs ?? 20;
    this.core = createCore({
      board: 'test',
      boot: 'b1',
      now: () => this.nowMs,
      tickMs: this.tickMs,
      stallMs: 10 * this.tickMs,
      channels: ['force', 'height'].map((name) => {
        return { name, min: -32768, max: 32767, delay_ms: 0, silentMs: 500, read: () => this.read[name]() };
      }),
      axes: ['a', 'b', 'c'].map((name) => ({ ...this.axis(name), ...options.axis })),
      limits: [{ name: 'force', min: -10_000, max: 10_000 }],
      bufferSamples: 600,
      minRecordMs: 20,
      batchRows: 20,
      link: { ready: () => this.room > 0, send: (name, text) => this.collect(name, text) },
      stopInput: () => this.stopPressed,
      kickWatchdog: () => void this.kicks++,
      ...options,
    });
    this.core.will();
    this.core.connected();
    this.core.tick();
  }

  all<Name extends keyof BoardMessages>(name: Name) {
    return this.sent
      .filter((sent) => sent.name === name)
      .map(({ message }) => message as BoardMessages[Name]);
  }

  status() {
    this.core.flush(false);
    return this.sent.findLast(({ name }) => name === 'status')!.message as BoardMessages['status'];
  }

  ack(next: number, extra: object = {}) {
    this.core.receive('ack', JSON.stringify({ edge: 'e1', boot: 'b1', next, recording: true, ...extra }));
  }

  /** Returns the refusal. */
  command(order: Order | object, extra: object = {}): Refusal | null {
    const envelope = { id: ++this.id, edge: 'e1', boot: 'b1', deadline_ms: this.nowMs + 2000 };
    this.core.receive('shearlab/rig/command', JSON.stringify({ ...envelope, ...order, ...extra }));
    return this.all('reply').at(-1)!.refused;
  }

  move(target: number, stepsPerS = 100, extra: object = {}) {
    const rate = { steps: stepsPerS, per_ms: 1000 };
    return this.command({ op: 'move', axis: 'a', target, rate, ride_ms: 0 }, extra);
  }

  /** Ticks on with no edge. */
  alone(durationMs: number, afterTick?: () => void) {
    for (const endMs = this.nowMs + durationMs; this.nowMs < endMs;) {
      this.nowMs += this.tickMs;
      this.core.tick();
      afterTick?.();
    }
  }

  /** Ticks on with an edge that acknowledges everything each second. */
  run(durationMs: number, afterTick?: () => void) {
    const stepMs = Math.max(1000, this.tickMs);
    for (let leftMs = durationMs; leftMs > 0; leftMs -= stepMs) {
      this.alone(Math.min(stepMs, leftMs), afterTick);
      this.ack(this.status().next);
    }
  }

  private axis(name: string): Axis {
    return {
      name,
      max_steps_per_s: 2000,
      rampMs: 0,
      backlashSteps: 0,
      endSwitch: () => this.switches[name],
      step: (steps) => {
        const taken = Math.sign(steps) * Math.min(Math.abs(steps), this.queue);
        this.largestPortion = Math.max(this.largestPortion, Math.abs(steps));
        this.shaft[name] += taken;
        return taken;
      },
    };
  }

  private collect(name: keyof BoardMessages, text: string) {
    const parsed = parseMessage(name, text);
    if (!parsed.ok) throw new Error(`The core sent a bad ${name}: ${parsed.problem}`);
    this.room--;
    this.sent.push({ name, message: parsed.message } as Sent);
  }
}
