/** What `shearlab flash` works out from a rig file, and puts before the bundle as the global SHEARLAB. */
import type { AxisInfo, ChannelInfo, Limit } from '../../broker/protocol.js';
import type { Ads1115Input } from '../drivers/ads1115.js';
import type { Ads1220Input } from '../drivers/ads1220.js';
import type { SpiName } from './api.js';

export interface ChannelSettings extends ChannelInfo {
  silentMs: number;
  patience: number;
}

/** `channels` has one entry for each input. */
export type ChipSettings = { channels: ChannelSettings[] } & (
  | { chip: 'hx711'; spi: SpiName; clock: string; data: string }
  | { chip: 'ads1115'; scl: string; sda: string; address: number; inputs: Ads1115Input[] }
  | {
      chip: 'ads1220';
      sck: string;
      mosi: string;
      miso: string;
      cs: string;
      drdy: string;
      inputs: Ads1220Input[];
    }
);

export interface AxisSettings extends AxisInfo {
  stepPin: string;
  directionPin: string;
  reversed: boolean;
  lowerSwitch?: string;
  upperSwitch?: string;
  /** This axis' share of the timer queue, in steps. */
  portionSteps: number;
  rampMs: number;
  backlashSteps: number;
}

/** Each character of a name or password is one byte of its UTF-8. */
export interface NetworkSettings {
  wifi: { name: string; password: string };
  /** An IPv4 address: looking a name up blocks the interpreter. */
  host: string;
  port: number;
  username?: string;
  password?: string;
  /** Connect only once the host has answered a ping. */
  pingFirst: boolean;
  /** Switch the radio off and on before joining. */
  restartRadio: boolean;
}

export interface Settings {
  rig: string;
  board: string;
  /** New at every flash. Each boot id begins with it. */
  flash: string;
  tickMs: number;
  stallMs: number;
  watchdogS: number;
  bufferSamples: number;
  chips: ChipSettings[];
  axes: AxisSettings[];
  limits: Limit[];
  stopInput?: string;
  /** Without it, the board speaks to the bridge over its USB port. */
  network?: NetworkSettings;
}
