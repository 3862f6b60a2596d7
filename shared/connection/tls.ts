import type { ConnectionOptions } from 'node:tls';
import type { Secret } from './secret.js';

export interface TlsSettings {
  /** PEM text. Without `ca`, Node's own authorities are trusted. */
  ca?: string;
  cert?: string;
  key?: Secret;
}

/** The server's certificate and name are always checked. */
export const tlsOptions = ({ ca, cert, key }: TlsSettings): ConnectionOptions => ({
  ca,
  cert,
  key: key?.reveal(),
});
