/** The broker on which a board on Wi-Fi will report: the laboratory's, started for the moment if no edge runs it. */
import type { ClientOptions } from '../../broker/client.js';
import type { Account } from '../../broker/doors.js';
import { BrokerError, startBroker } from '../../broker/embedded.js';
import type { LaboratorySettings } from '../../edge/settings/laboratory.js';
import { InputError } from '../../edge/support/errors.js';

export async function meetBroker({
  broker,
  secrets,
}: LaboratorySettings): Promise<ClientOptions & { close(): unknown }> {
  const credentials = secrets.edge;
  const running = (url: string): ClientOptions & { close(): void } => ({
    url,
    credentials,
    close: () => undefined,
  });
  if (broker.url) return running(broker.url);
  const boards = Object.entries(secrets.boards).map(([username, password]): Account => ({
    role: 'board',
    username,
    password,
  }));
  try {
    const accounts = credentials && [{ ...credentials, role: 'edge' as const }, ...boards];
    return {
      ...(await startBroker({ host: broker.host, port: broker.port, credentials: accounts })),
      credentials,
    };
  } catch (error) {
    if (!(error instanceof BrokerError)) throw error;
    if (!error.message.includes('in use')) throw new InputError(error.message);
    return running(`mqtt://${broker.host === '0.0.0.0' ? '127.0.0.1' : broker.host}:${broker.port}`);
  }
}
