import { isIPv4 } from 'node:net';

/** Where a server may listen without a password. */
export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIPv4(host) && host.startsWith('127.'));
}
