/** A laboratory folder with one Espruino rig, called `rig`, whose board is on the bench and on a cable. */
import { stringify } from 'yaml';
import { laboratoryFolder } from '../laboratory.js';
import { freePort, shearlab } from '../shell.js';
import { BenchBoard, exampleText, rigOf, WIFI } from './bench-board.js';
import { Cable } from './cable.js';

export const USB: [string, string] = ['link: wifi', 'link: usb'];
export const SECRETS = {
  edge: { username: 'pi', password: 'of the edge' },
  boards: { rig: 'größe ≥ 1' },
  wifi: { ssid: WIFI.name, password: WIFI.password },
};

export function writeLaboratory(rigText: string, broker: object, secrets: object = SECRETS) {
  return laboratoryFolder({
    'rigs/rig.yaml': rigText,
    'laboratory.yaml': stringify({ format: 1, broker, console: { port: 0 } }),
    'secrets.yaml': stringify({ format: 1, ...secrets }),
  });
}

/** The board is blank, and runs in real time. */
export async function cabledLaboratory(
  model: string,
  changes: [string | RegExp, string][] = [],
  secrets?: object,
) {
  const board = await BenchBoard.start(rigOf(exampleText(model, ...changes)));
  const cable = await new Cable(board).plugIn();
  const port = await freePort();
  const text = exampleText(model, ...changes, [/\/dev\/tty\w+/, cable.path]);
  const folder = writeLaboratory(text, { port, address: '127.0.0.1' }, secrets);
  board.runInRealTime();
  return {
    board,
    cable,
    folder,
    port,
    flash: (...args: string[]) =>
      shearlab(['flash', '--rig', 'rig', '--wait', '240', ...args], { cwd: folder }),
    close: () => board.close().finally(() => cable.unplug()),
  };
}
