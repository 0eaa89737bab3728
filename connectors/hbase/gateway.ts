import { RunError } from '../../core/kit.ts';
import {
  Backoff,
  type HttpResponse,
  type HttpSettings,
  isTransientStatus,
  type Kerberos,
  noteAnswer,
  type Patience,
  retrying,
  sendSignedIn,
  TransientError,
} from '../http/index.ts';
import { type Bytes, fromBase64, toBase64Url } from './bytes.ts';

/** A table behind a REST gateway. Plain JSON. */
export interface Endpoint {
  readonly root: string;
  /** The table's address for messages. It holds no secret. */
  readonly location: string;
  readonly table: string;
  readonly patience: Patience;
  readonly http: HttpSettings & { readonly kerberos: Kerberos };
}

/** A row as the gateway sends and takes it, all in base64. */
export interface WireRow {
  readonly key: string;
  readonly Cell: { readonly column: string; readonly $: string }[];
}

export interface Answer {
  readonly status: number;
  readonly location?: string;
  readonly text: string;
}

interface Call {
  /** Completes "could not ...". */
  readonly purpose: string;
  readonly method?: string;
  readonly body?: unknown;
  /** Statuses besides 2xx that are answers and not failures. */
  readonly allowed?: readonly number[];
}

/** The gateway takes these names for pages of its own. */
const RESERVED = ['namespaces', 'status', 'version'];
/** Proxies commonly refuse a request line of 8 kB. */
const LONGEST_QUERY = 6000;
const CELLS_IN_A_DELETE = 50;
const PARALLEL_DELETES = 8;
const HINTS: Readonly<Record<number, string>> = {
  401: 'Check "user" and "password". Under Kerberos, leave those out.',
  403: 'The gateway may be read-only, or the user may lack the right.',
};
/** The gateway wraps these in a 500 or 503, but no retry cures them. */
const LASTING = /AccessDenied|DoNotRetry|IllegalArgument|NamespaceNotFound|NoSuchColumnFamily|TableNotEnabled/;

export class Gateway {
  /** The table's path below the root. */
  readonly path: string;

  constructor(
    readonly endpoint: Endpoint,
    private readonly signal?: AbortSignal,
  ) {
    const { table } = endpoint;
    this.path = `/${encodeURI(RESERVED.includes(table) ? `default:${table}` : table)}`;
  }

  backoff(): Backoff {
    return new Backoff({ ...this.endpoint.patience, signal: this.signal });
  }

  /** One try. */
  async call(path: string, call: Call): Promise<Answer> {
    const response = await this.open(path, call);
    return { status: response.status, text: await response.text(), location: response.headers.location };
  }

  /** One try, whose answer is still to be read. */
  async open(path: string, { purpose, method = 'GET', body, allowed = [] }: Call): Promise<HttpResponse> {
    const response = await sendSignedIn({
      ...this.endpoint.http,
      method,
      url: this.endpoint.root + path,
      headers: {
        accept: 'application/json',
        // A gateway with CSRF protection wants this header, with any value.
        'x-xsrf-header': 'tsspark',
        ...(body !== undefined && { 'content-type': 'application/json' }),
      },
      body: body === undefined ? undefined : JSON.stringify(body),
      signal: this.signal,
    });
    const { status } = response;
    if ((status >= 200 && status < 300) || allowed.includes(status)) return response;
    const text = await response.text();
    if (text.includes('org.apache.hadoop')) noteAnswer(this.endpoint.patience.server);
    const reason = reasonIn(text);
    const message = `Could not ${purpose} ${this.endpoint.location}: HTTP ${status}${reason && ` (${reason})`}.`;
    if ((status === 500 || isTransientStatus(status)) && !LASTING.test(text)) throw new TransientError(message);
    throw new RunError(message, { hint: HINTS[status] });
  }

  /** The member of a JSON answer that holds its list. */
  listIn<Item>({ text }: Answer, member: string): Item[] {
    try {
      const list: unknown = JSON.parse(text)[member];
      if (Array.isArray(list)) {
        noteAnswer(this.endpoint.patience.server);
        return list;
      }
    } catch {
      // Reported below, like any other answer of the wrong shape.
    }
    throw new TransientError(`The answer for ${this.endpoint.location} is not that of an HBase REST gateway.`, {
      hint: 'The URL must have the port of the gateway, not that of the master or its web page.',
    });
  }

  /** Nothing, if there is no such table. */
  families(): Promise<string[] | undefined> {
    return this.#retrying(async () => {
      const purpose = 'read the schema of';
      if ((await this.call(`${this.path}/exists`, { purpose, allowed: [404] })).status === 404) return undefined;
      const schema = await this.call(`${this.path}/schema`, { purpose });
      return this.listIn<{ name: string }>(schema, 'ColumnSchema').map(({ name }) => name);
    });
  }

  /** Creates the table or the families that are missing. Answers whether it found no table. */
  async provide(families: readonly string[]): Promise<boolean> {
    return this.#retrying(async () => {
      const present = await this.families();
      const ColumnSchema = families.filter((name) => !present?.includes(name)).map((name) => ({ name }));
      // PUT would drop the families that it does not name, and POST resets those that it does.
      const call = { purpose: present ? 'add a family to' : 'create', method: 'POST', body: { ColumnSchema } };
      if (ColumnSchema.length > 0) await this.call(`${this.path}/schema`, call);
      return !present;
    });
  }

  /** Nothing, if this user may not list them. */
  namespaces(): Promise<string[] | undefined> {
    return this.#retrying(async () => {
      const answer = await this.call('/namespaces', { purpose: 'look for the namespace of', allowed: [403] });
      return answer.status === 403 ? undefined : this.listIn<string>(answer, 'Namespace');
    });
  }

  regionStarts(): Promise<Bytes[]> {
    return this.#retrying(async () => {
      const answer = await this.call(`${this.path}/regions`, { purpose: 'list the regions of' });
      return this.listIn<{ startKey?: string }>(answer, 'Region').map(({ startKey = '' }) => fromBase64(startKey));
    });
  }

  /** An old gateway ignores `e=b64` and would act on other rows. One that knows it refuses an unknown encoding. */
  async requireEncodedKeys(): Promise<void> {
    const call = { purpose: 'read from', allowed: [400, 404, 500] };
    const { status } = await this.#retrying(() => this.call(`${this.path}/multiget?row=AA&e=unknown`, call));
    if (status === 400 || status === 500) return;
    throw new RunError(`The gateway of ${this.endpoint.location} does not take base64 row keys in URLs.`, {
      hint: 'They are needed to look for rows and to remove cells. Use the gateway of HBase 2.6 or later.',
    });
  }

  /** Which cells these rows have. A row that does not exist is left out. */
  async cellsIn(keys: readonly Bytes[]): Promise<Map<Bytes, Bytes[]>> {
    const found = new Map<Bytes, Bytes[]>();
    for (let next = 0; next < keys.length; ) {
      let query = 'e=b64&filter=KeyOnlyFilter()';
      while (next < keys.length && query.length < LONGEST_QUERY) query += `&row=${toBase64Url(keys[next++]!)}`;
      const rows = await this.#retrying(async () => {
        const answer = await this.call(`${this.path}/multiget?${query}`, { purpose: 'read from', allowed: [404] });
        return answer.status === 404 ? [] : this.listIn<WireRow>(answer, 'Row');
      });
      for (const { key, Cell } of rows)
        found.set(
          fromBase64(key),
          Cell.map(({ column }) => fromBase64(column)),
        );
    }
    return found;
  }

  async put(rows: readonly WireRow[]): Promise<void> {
    // The keys in the body count, not the one in the path.
    await this.#retrying(() =>
      this.call(`${this.path}/rows`, { purpose: 'write to', method: 'PUT', body: { Row: rows } }),
    );
  }

  /** Removes every version of the cells. The gateway has no request that deletes from several rows. */
  async remove(rows: readonly (readonly [key: Bytes, cells: readonly Bytes[]])[]): Promise<void> {
    const paths = rows.flatMap(([key, cells]) =>
      inGroups(cells.map(toBase64Url), CELLS_IN_A_DELETE).map((group) => `/${keySegment(key)}/${group.join(',')}`),
    );
    for (const group of inGroups(paths, PARALLEL_DELETES)) {
      const call = { purpose: 'delete from', method: 'DELETE' };
      const tries = group.map((path) => this.#retrying(() => this.call(`${this.path}${path}?e=b64`, call)));
      // None may still be under way when a failure is reported.
      await Promise.allSettled(tries);
      await Promise.all(tries);
    }
  }

  #retrying<Result>(work: () => Promise<Result>): Promise<Result> {
    return retrying({ ...this.endpoint.patience, signal: this.signal }, work);
  }
}

/** Some keys spell a page of the table, such as `regions`. With one letter escaped, the gateway takes them for keys. */
const keySegment = (key: Bytes): string =>
  toBase64Url(key).replace(/^[a-z](?=[a-z]*$)/, (letter) => `%${letter.charCodeAt(0).toString(16)}`);

const inGroups = <Item>(items: readonly Item[], size: number): Item[][] =>
  Array.from({ length: Math.ceil(items.length / size) }, (_, index) => items.slice(index * size, (index + 1) * size));

/** The line that names the exception, without Java's stack or a proxy's HTML. */
function reasonIn(text: string): string {
  const lines = text
    .slice(0, 10_000)
    .replace(/<[^>]*>/g, '')
    .split('\n')
    .map((line) => line.trim());
  const line = lines.find((each) => /Exception\b/.test(each)) ?? lines.find(Boolean) ?? '';
  return line.replace(/\b(?:[a-z]\w*\.)+(?=[A-Z])/g, '').slice(0, 300);
}
