/** The embedded MQTT broker: aedes on a real socket. */
import { once } from 'node:events';
import { createServer, isIPv4, isIPv6, type AddressInfo, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { Aedes } from 'aedes';
import { doors, type Account } from './doors.js';
import { guard } from './guard.js';

const MAX_CONNECTIONS = 500;

export interface BrokerOptions {
  host?: string;
  /** 0 picks a free one. */
  port: number;
  /** Required off loopback. */
  credentials?: Account[];
  /** PEM text. */
  tls?: { key: string | Buffer; cert: string | Buffer };
  /** Told of each refused login, message or client. Never given a secret. */
  onRefusal?: (what: string) => void;
}

export interface Broker {
  /** Where a client on this machine connects. */
  url: string;
  port: number;
  close(): Promise<void>;
}

/** Settings with which the broker cannot start. The message gives the fix. */
export class BrokerError extends Error {
  override name = 'BrokerError';
}

function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIPv4(host) && host.startsWith('127.'));
}

function checkAccounts(host: string, accounts: Account[] | undefined): void {
  if (!isLoopback(host) && !accounts?.length)
    throw new BrokerError(
      `A broker on ${host} is open to the network, so it needs credentials. Give some, or listen on 127.0.0.1.`,
    );
  const open = accounts?.find(({ password }) => !password);
  if (open) throw new BrokerError(`The broker account "${open.username}" has no password. Give it one.`);
}

async function listen(
  { host, port, tls }: BrokerOptions & { host: string },
  accept: (socket: Socket) => void,
): Promise<Server> {
  try {
    const server = tls ? createTlsServer(tls, accept) : createServer(accept);
    await once(server.listen(port, host), 'listening');
    return server;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const reason = code === 'EADDRINUSE' ? 'the port is in use. Stop its user, or choose another' : message;
    throw new BrokerError(`The broker cannot listen on ${host}:${port}: ${reason}.`);
  }
}

export async function startBroker(options: BrokerOptions): Promise<Broker> {
  const { host = '127.0.0.1', credentials, tls, onRefusal = () => undefined } = options;
  checkAccounts(host, credentials);
  const aedes = await Aedes.createBroker({ ...doors(credentials, onRefusal), connectTimeout: 10_000 });
  const closeAedes = (): Promise<void> => new Promise((resolve) => aedes.close(resolve));
  const server = await listen({ ...options, host }, (socket) => aedes.handle(guard(socket, onRefusal))).catch(
    async (error: unknown) => {
      await closeAedes();
      throw error;
    },
  );
  server.maxConnections = MAX_CONNECTIONS;
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));
  server.on('error', (error) => onRefusal(`a connection: ${error.message}`));
  const { port } = server.address() as AddressInfo;
  const local = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  return {
    url: `${tls ? 'mqtts' : 'mqtt'}://${isIPv6(local) ? `[${local}]` : local}:${port}`,
    port,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      await closeAedes();
      for (const socket of sockets) socket.destroy();
      await closed;
    },
  };
}
