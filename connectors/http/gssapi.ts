// The system's GSSAPI library, which keeps the tickets and talks to the KDC. It is called through koffi, so nothing is compiled.

import { randomUUID } from 'node:crypto';
import { promisify } from 'node:util';

import { messageOf, RunError } from '../../core/kit.ts';

export interface Identity {
  readonly keytab?: string;
  readonly principal?: string;
}

export interface Token {
  readonly base64: string;
  /** For how many seconds the ticket behind it is still good. */
  readonly lifetime: number;
}

/** The library has refused. The message is its own. */
export class GssFailure extends Error {}

const LIBRARY = 'libgssapi_krb5.so.2';
const INITIATE = 1;
const [GSS_CODE, MECHANISM_CODE] = [1, 2];
/** The low bits of a status only add remarks, such as that the server's answer could be checked next. */
const isFailure = (status: number) => status >>> 16 !== 0;

const oid = (hex: string) => ({ length: hex.length / 2, elements: Buffer.from(hex, 'hex') });
const SPNEGO = oid('2b0601050502');
const SERVICE_AT_HOST = oid('2a864886f71201020104');
const KERBEROS_PRINCIPAL = oid('2a864886f71201020201');

/** An argument that the library writes to. */
type Out<Value> = [Value];
interface Bytes {
  length: number | bigint;
  value: unknown;
}

async function load() {
  const koffi = (await import('koffi')).default;
  const library = koffi.load(LIBRARY);
  const [bytes, id] = [
    koffi.struct({ length: 'size_t', value: 'void *' }),
    koffi.struct({ length: 'uint32', elements: 'void *' }),
  ];
  const store = koffi.struct({ count: 'uint32', elements: koffi.pointer(koffi.struct({ key: 'str', value: 'str' })) });
  const [handle, count, { pointer, out, inout }] = ['void *', 'uint32', koffi];
  const declare = (name: string, ...parameters: Parameters<typeof koffi.out>[0][]) =>
    library.func(name, count, [out(pointer(count)), ...parameters]);
  const [newHandle, heldHandle] = [out(pointer(handle)), inout(pointer(handle))];
  return {
    copyOf: ({ value, length }: Bytes) => Buffer.from(koffi.decode(value, 'uint8', Number(length))),
    importName: declare('gss_import_name', pointer(bytes), pointer(id), newHandle),
    acquire: promisify(
      declare('gss_acquire_cred_from', handle, count, handle, 'int', pointer(store), newHandle, handle, handle).async,
    ),
    initiate: promisify(
      declare(
        'gss_init_sec_context',
        handle,
        heldHandle,
        handle,
        pointer(id),
        count,
        count,
        handle,
        handle,
        handle,
        out(pointer(bytes)),
        handle,
        handle,
      ).async,
    ),
    inquire: declare('gss_inquire_cred', handle, handle, out(pointer(count)), handle, handle),
    displayStatus: declare('gss_display_status', count, 'int', handle, inout(pointer(count)), out(pointer(bytes))),
    releaseBytes: declare('gss_release_buffer', pointer(bytes)),
    releaseName: declare('gss_release_name', heldHandle),
    releaseCredential: declare('gss_release_cred', heldHandle),
    deleteContext: declare('gss_delete_sec_context', heldHandle, handle),
  };
}

let loading: ReturnType<typeof load> | undefined;
/** A keytab's tickets stay in memory, apart from the user's own. The library gets new ones from it in time. */
const caches = new Map<string, string>();

/** A token for `HTTP/host`. A server takes each only once. */
export async function newToken(host: string, { keytab, principal }: Identity): Promise<Token> {
  loading ??= load();
  const gss = await loading.catch((cause: unknown) => {
    throw new RunError(
      `${host} asks for Kerberos, but this machine cannot load ${LIBRARY}: ${messageOf(cause).split('\n')[0]}`,
      {
        hint: 'Kerberos needs Linux, with the package libgssapi-krb5-2 or krb5-libs. On a cluster, a task cannot sign in by itself.',
        cause,
      },
    );
  });
  const minor: Out<number> = [0];
  const [service, user, credential, context]: Out<unknown>[] = [[null], [null], [null], [null]];

  function taken(fill: (bytes: Bytes) => unknown): Buffer {
    const bytes = { length: 0, value: null };
    fill(bytes);
    const copy = bytes.length > 0 ? gss.copyOf(bytes) : Buffer.alloc(0);
    gss.releaseBytes([0], bytes);
    return copy;
  }
  function check(major: number): void {
    if (!isFailure(major)) return;
    const [code, kind] = minor[0] === 0 ? [major, GSS_CODE] : [minor[0], MECHANISM_CODE];
    throw new GssFailure(taken((text) => gss.displayStatus([0], code, kind, null, [0], text)).toString());
  }
  const importName = (text: string, kind: object, name: Out<unknown> | undefined) =>
    check(gss.importName(minor, { length: Buffer.byteLength(text), value: Buffer.from(text) }, kind, name));

  try {
    importName(`HTTP@${host}`, SERVICE_AT_HOST, service);
    if (principal) importName(principal, KERBEROS_PRINCIPAL, user);
    const owner = JSON.stringify([keytab, principal]);
    if (!caches.has(owner)) caches.set(owner, `MEMORY:${randomUUID()}`);
    const elements = [
      { key: 'client_keytab', value: keytab },
      { key: 'ccache', value: caches.get(owner) },
    ];
    const store = keytab ? { count: elements.length, elements } : null;
    check(await gss.acquire(minor, user![0], 0, null, INITIATE, store, credential, null, null));
    const output = { length: 0, value: null };
    check(
      await gss.initiate(
        minor,
        credential![0],
        context,
        service![0],
        SPNEGO,
        0,
        0,
        null,
        null,
        null,
        output,
        null,
        null,
      ),
    );
    const lifetime: Out<number> = [0];
    gss.inquire([0], credential![0], null, lifetime, null, null);
    return { base64: taken((bytes) => Object.assign(bytes, output)).toString('base64'), lifetime: lifetime[0] };
  } finally {
    if (context![0]) gss.deleteContext([0], context, null);
    if (credential![0]) gss.releaseCredential([0], credential);
    for (const name of [service!, user!]) if (name[0]) gss.releaseName([0], name);
  }
}
