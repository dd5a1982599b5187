/** Duktape has no network, so the sockets that it asks for are opened here. */
import { connect, type Socket } from 'node:net';
import type { SocketEvent } from './inside/messages.js';

export class SocketRelay {
  private events: SocketEvent[] = [];
  private readonly sockets = new Map<number, Socket>();

  /** What has happened since the last call. */
  take() {
    return this.events.splice(0);
  }

  carryOut({ id, type, bytes }: SocketEvent) {
    if (type === 'data') this.sockets.get(id)?.write(bytes, 'latin1');
    if (type === 'close') this.sockets.get(id)?.end();
    if (type !== 'open') return;
    const [host, port] = bytes.split(':');
    const socket = connect({ host, port: Number(port), noDelay: true }).setEncoding('latin1');
    this.sockets.set(id, socket);
    socket.on('connect', () => this.events.push({ id, type: 'open', bytes: '' }));
    socket.on('data', (text: string) => this.events.push({ id, type: 'data', bytes: text }));
    socket.on('error', () => undefined);
    socket.on('close', () => {
      this.sockets.delete(id);
      this.events.push({ id, type: 'close', bytes: '' });
    });
  }

  close() {
    for (const socket of this.sockets.values()) socket.destroy();
  }
}
