/** A USB cable to a board on the bench: a real serial device, made by socat, that can be unplugged. */
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { join } from 'node:path';
import { scratchFolder, until } from '../shell.js';
import type { BenchBoard } from './bench-board.js';

export class Cable {
  readonly path = join(scratchFolder(), 'ttyACM0');
  /** What noise does to the bytes, in each direction. */
  toBoard = (bytes: string) => bytes;
  fromBoard = (bytes: string) => bytes;
  private socat?: ChildProcess;
  private socket?: Socket;

  constructor(private readonly board: BenchBoard) {
    board.onSerial = (bytes) => this.socket?.write(this.fromBoard(bytes), 'latin1');
  }

  async plugIn() {
    const server = createServer({ noDelay: true });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const { port } = server.address() as AddressInfo;
    this.socat = spawn('socat', [`PTY,link=${this.path},rawer`, `TCP:127.0.0.1:${port},nodelay`]);
    const [socket] = (await once(server, 'connection')) as [Socket];
    server.close();
    this.socket = socket.setEncoding('latin1').on('error', () => undefined);
    socket.on('data', (bytes: string) => this.board.write(this.toBoard(bytes)));
    await until('the device is there', () => existsSync(this.path));
    return this;
  }

  async unplug() {
    this.socket = undefined;
    if (this.socat?.kill()) await once(this.socat, 'exit');
  }
}
