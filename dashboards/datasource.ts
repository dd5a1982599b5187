/** The data source, in the form that both a provisioning file and the HTTP API take. */
import { DATASOURCE } from './query.js';

/** InfluxDB as Grafana reaches it, with a login that may only read. */
export interface Source {
  url: string;
  database: string;
  /** PEM. */
  ca?: string;
  token?: string;
  username?: string;
  password?: string;
}

export function datasourceOf({ url, database, ca, token, username = '', password = '' }: Source): {
  jsonData: object;
  [key: string]: unknown;
} {
  return {
    ...DATASOURCE,
    name: 'shearlab',
    access: 'proxy',
    url: url.replace(/\/+$/, ''),
    user: token ? '' : username,
    jsonData: {
      version: 'InfluxQL',
      dbName: database,
      httpMode: 'POST',
      ...(token && { httpHeaderName1: 'Authorization' }),
      ...(ca && { tlsAuthWithCACert: true }),
    },
    secureJsonData: {
      ...(token ? { httpHeaderValue1: `Token ${token}` } : { password }),
      ...(ca && { tlsCACert: ca }),
    },
  };
}
