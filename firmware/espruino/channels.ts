/** Sets up each converter's bus, and gives the core its channels. */
import type { Channel } from '../core/hardware.js';
import { ads1115 } from '../drivers/ads1115.js';
import { ads1220 } from '../drivers/ads1220.js';
import type { Read } from '../drivers/converter.js';
import { hx711, HX711_BAUD } from '../drivers/hx711.js';
import type { Espruino } from './api.js';
import { pulledUpInput } from './input.js';
import type { ChipSettings } from './settings.js';

function readersOf(espruino: Espruino, chip: ChipSettings): Read[] {
  if (chip.chip === 'hx711') {
    const spi = espruino[chip.spi];
    spi.setup({ mosi: chip.clock, miso: chip.data, mode: 0, baud: HX711_BAUD });
    return [hx711(spi)];
  }
  // The other buses are made in software. A hardware I²C waits up to seconds for a chip that is unplugged.
  if (chip.chip === 'ads1115') {
    const i2c = new espruino.I2C();
    i2c.setup({ scl: chip.scl, sda: chip.sda, bitrate: 100000 });
    return ads1115(i2c, chip.address, chip.inputs);
  }
  const spi = new espruino.SPI();
  spi.setup({ sck: chip.sck, mosi: chip.mosi, miso: chip.miso, mode: 1 });
  return ads1220(spi, chip.cs, pulledUpInput(espruino, chip.drdy), chip.inputs);
}

export function createChannels(espruino: Espruino, chips: ChipSettings[]): Channel[] {
  const channels: Channel[] = [];
  // No chip on a shared bus may be selected while another is set up.
  for (const chip of chips) if (chip.chip === 'ads1220') espruino.digitalWrite(chip.cs, 1);
  chips.forEach((chip) =>
    readersOf(espruino, chip).forEach((read, index) =>
      channels.push(Object.assign(chip.channels[index], { read })),
    ),
  );
  return channels;
}
