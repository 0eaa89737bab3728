import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { messageOf, SpecError } from '../../../core/kit.ts';
import type { ConnectionOptions, TlsMode } from './options.ts';

/** Plain JSON, with the files' content, so that a task on another machine can connect. */
export interface TlsSettings {
  readonly tls: TlsMode;
  /** PEM texts. */
  readonly certificates: { readonly ca?: string; readonly cert?: string; readonly key?: string };
}

export function tlsSettingsOf(options: ConnectionOptions, inUrl: TlsMode | undefined, folder: string): TlsSettings {
  const pem = (file?: string) => file && readPem(resolve(folder, file));
  return {
    tls: tlsModeOf(options, inUrl),
    certificates: { ca: pem(options.ca), cert: pem(options.clientCertificate), key: pem(options.clientKey) },
  };
}

function tlsModeOf({ tls, ca, clientCertificate, clientKey }: ConnectionOptions, inUrl?: TlsMode): TlsMode {
  if (tls && inUrl && tls !== inUrl) throw new SpecError(`"tls" is ${tls}, but the URL asks for ${inUrl}.`);
  const mode = tls ?? inUrl ?? (ca ? 'verify-identity' : clientKey ? 'required' : 'preferred');
  if (ca && !mode.startsWith('verify')) {
    throw new SpecError(`The TLS mode ${mode} verifies nothing, so "ca" would be ignored.`, {
      hint: 'Use verify-ca or verify-identity.',
    });
  }
  if (!clientCertificate !== !clientKey) throw new SpecError('"clientCertificate" and "clientKey" go together.');
  if (clientKey && mode === 'disabled') throw new SpecError('"clientCertificate" needs TLS, which is disabled.');
  return mode;
}

function readPem(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw new SpecError(`Cannot read a TLS file: ${messageOf(error)}`);
  }
}
