/** Keeps trying to reach the Arduino, and says what changes. */
import { Arduino } from './arduino.js';
import type { Packages } from './packages.js';
import type { Settings } from './settings.js';

const RETRY_MS = 1000;

export class Cable {
  /** True once the first attempt has ended, either way. */
  tried = false;
  private attempt: Arduino | undefined;
  private openAtMs = 0;
  private said = '';
  private closed = false;

  constructor(
    private readonly packages: Packages,
    private readonly settings: Settings,
    private readonly now: () => number,
    private readonly onMessage: (text: string) => void,
  ) {}

  /** Undefined while it is out of reach. */
  get arduino(): Arduino | undefined {
    return this.attempt?.ready ? this.attempt : undefined;
  }

  /** Once a tick, after its steps. */
  poll(): void {
    const { attempt } = this;
    if (attempt?.lost) return this.fail(attempt.lost);
    if (attempt?.ready) this.say(`The Arduino on ${this.settings.port} is connected (${attempt.sketch}).`);
    if (attempt) attempt.poll();
    else if (this.now() >= this.openAtMs) this.open();
  }

  close(): void {
    this.closed = true;
    this.attempt?.drop('It was closed.');
  }

  private open(): void {
    this.openAtMs = Infinity;
    this.packages.openPort(this.settings.port).then(
      (port) => {
        if (this.closed) port.close();
        else this.attempt = new Arduino(this.packages, port, this.settings, this.now);
      },
      (error: Error) => this.fail(error.message),
    );
  }

  private fail(reason: string): void {
    this.attempt = undefined;
    this.openAtMs = this.now() + RETRY_MS;
    this.say(reason);
  }

  private say(text: string): void {
    this.tried = true;
    if (text !== this.said) this.onMessage((this.said = text));
  }
}
