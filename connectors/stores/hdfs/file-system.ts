import { dirname } from 'node:path/posix';
import type { Readable } from 'node:stream';
import { RunError, type StoredBytes } from '../../../core/kit.ts';
import { type HttpRequest, TransientError } from '../../http/index.ts';
import type {
  ByteRange,
  DropFolder,
  FileStatus,
  FileVersion,
  RenamingFileSystem,
  SparkAccess,
} from '../file-system.ts';
import { draftOf } from '../file-system.ts';
import { changedDuringRead, stoppableStream } from '../remote-read.ts';
import { copyAccess } from './access.ts';
import type { HdfsAddress } from './address.ts';
import { memberOf, Refusal, refusedWith } from './answers.ts';
import { answerOf, Cluster, encodePath, locationOf, type Operation } from './cluster.ts';
import { listFolder, type RemoteStatus, statusOf } from './listing.ts';
import { type RemoteFile, readRange } from './read.ts';

/** What `{"boolean": false}` means. */
const declined = () => new RunError('The NameNode declined, and gave no reason.');

/** HDFS through its REST API. */
export class HdfsFileSystem implements RenamingFileSystem {
  readonly prefix: string;
  readonly #cluster: Cluster;

  constructor(readonly address: HdfsAddress) {
    this.prefix = address.prefix;
    this.#cluster = new Cluster(address);
  }

  stat(path: string): Promise<FileStatus | undefined> {
    return this.#doing('look up', path, () => this.#stat(path));
  }

  list(folder: string): Promise<FileStatus[]> {
    return this.#doing('list', folder, () => listFolder(this.#cluster, folder));
  }

  async *browse(folder: string): AsyncIterable<FileStatus> {
    const first = await this.#doing('list', folder, () => listFolder(this.#cluster, folder, { enough: 1 }));
    yield* first;
    const seen = new Set(first.map(({ name }) => name));
    yield* (await this.list(folder)).filter(({ name }) => !seen.has(name));
  }

  namesFrom(folder: string, start: string): Promise<string[]> {
    return this.#doing('list', folder, async () => {
      const entries = await listFolder(this.#cluster, folder, { start }).catch(async (error: unknown) => {
        if ((await this.#stat(folder))?.kind === 'folder' && !refusedWith(error, 'FileNotFoundException')) throw error;
        return [];
      });
      return entries.filter(({ name, path }) => name.startsWith(start) && path !== folder).map(({ name }) => name);
    });
  }

  isOpen({ path, size }: FileStatus): Promise<boolean> {
    return this.#doing('look up', path, () =>
      this.#cluster
        .get<{ isUnderConstruction: boolean; fileLength: number }>('LocatedBlocks', path, {
          op: 'GET_BLOCK_LOCATIONS',
          offset: Math.max(0, size - 1),
          length: 1,
        })
        .then((blocks) => blocks.isUnderConstruction || blocks.fileLength !== size)
        .catch((error: unknown) => {
          // Some gateways lack the call, and a file that is gone is reported by whoever reads it.
          if (error instanceof Refusal) return false;
          throw error;
        }),
    );
  }

  read(path: string, range: ByteRange = { start: 0 }, listed?: FileVersion): Readable {
    return stoppableStream((signal) => readRange(this.#cluster, () => this.#find(path, listed), range, signal));
  }

  async #find(path: string, listed: FileVersion | undefined): Promise<RemoteFile> {
    const version = listed ?? (await this.#stat(path));
    if (!version) throw new RunError(`${this.prefix}${path} does not exist.`);
    const { size, modified } = version;
    const checkUnchanged = async () => {
      const now = await this.#stat(path);
      if (now?.size === size && now.modified === modified) return;
      throw changedDuringRead(now ? 'changed' : 'removed');
    };
    return { path, size, modified, checkUnchanged };
  }

  mkdir(folder: string): Promise<void> {
    return this.#doing('create', folder, async () => {
      const made = await this.#cluster.metadata('boolean', (client, done) => client.mkdir(encodePath(folder), done));
      if (!made) throw declined();
    });
  }

  rename(from: string, to: string): Promise<void> {
    return this.#doing(`move ${from} to`, to, async () => {
      // Without options, a NameNode gives no reasons, and moves `from` into a folder that is in the way.
      const parameters = { op: 'RENAME', destination: to, renameoptions: 'OVERWRITE' };
      let sent = 0;
      const attempt = async (): Promise<void> => {
        const answer = await answerOf(await this.#cluster.ask({ method: 'PUT', path: from, parameters }, () => sent++));
        if (answer.status === 200 && answer.body === '') return;
        if (memberOf(answer, 'boolean')) return;
        // HttpFS drops the options, and so replaces a file only in two steps.
        const inTheWay = (await this.#stat(from)) && (await this.#stat(to))?.kind === 'file';
        if (!inTheWay || !(await this.#delete(to, false))) throw declined();
        return attempt();
      };
      // A rename whose answer was lost may have been made. Repeating it then fails and changes nothing.
      await this.#cluster.retrying(attempt).catch(async (error: unknown) => {
        const inDoubt = sent > 1 || (error as Error).cause instanceof TransientError;
        if (!inDoubt || (await this.#stat(from)) || !(await this.#stat(to))) throw error;
      });
    });
  }

  remove(path: string): Promise<void> {
    return this.#doing('remove', path, async () => {
      if (!(await this.#delete(path, true)) && (await this.#stat(path))) {
        throw declined();
      }
    });
  }

  removeEmpty(folder: string): Promise<boolean> {
    return this.#doing('remove', folder, async () => {
      if ((await this.#stat(folder))?.kind !== 'folder') return false;
      return this.#delete(folder, false).catch((error: unknown) => {
        if (refusedWith(error, 'PathIsNotEmptyDirectoryException')) return false;
        throw error;
      });
    });
  }

  write(path: string, content: string | Buffer): Promise<void> {
    return this.#create(path, Buffer.byteLength(content), () => content);
  }

  async create(path: string, content: string | Buffer): Promise<boolean> {
    const draft = draftOf(path);
    await this.write(draft, content);
    return this.#doing('create', path, async () => {
      // Without options, a rename declines to replace a file.
      const parameters = { op: 'RENAME', destination: path };
      const ask = async () => answerOf(await this.#cluster.ask({ method: 'PUT', path: draft, parameters }));
      if (memberOf(await this.#cluster.retrying(ask), 'boolean')) return true;
      if (!(await this.#stat(path))) throw declined();
      // If the draft is gone, a try whose answer was lost has moved it.
      if (!(await this.#stat(draft))) return true;
      await this.#delete(draft, false);
      return false;
    });
  }

  touch(path: string, modified: number): Promise<void> {
    return this.#doing('touch', path, () => this.#change(path, { op: 'SETTIMES', modificationtime: modified }));
  }

  copyAccess(from: FileStatus, to: string): Promise<void> {
    const copy = () => copyAccess(this.#cluster, from.path, to);
    return this.#doing('set the permissions of', to, () =>
      copy().catch(async (error: unknown) => {
        if (from.kind !== 'file' || !refusedWith(error, 'AccessControlException')) throw error;
        await this.#takeOver(to);
        await copy();
      }),
    );
  }

  /** Only its owner may set a file's permissions, and Spark's executors may be another user. */
  async #takeOver(file: string): Promise<void> {
    const status = (await this.#stat(file))!;
    const copy = `${file}.own`;
    await this.#create(copy, status.size, () => this.read(file, undefined, status));
    await this.rename(copy, file);
  }

  upload({ size, blocks }: StoredBytes, path: string, signal?: AbortSignal): Promise<void> {
    return this.#create(path, size, blocks, signal);
  }

  async realPath(path: string): Promise<string> {
    return path;
  }

  localPath(): undefined {
    return undefined;
  }

  /** Spark's own Hadoop client cannot open webhdfs://. */
  async sparkAccess(): Promise<SparkAccess> {
    const address = await this.#rpcAddress();
    if (address) return { prefix: `hdfs://${address}`, options: {} };
    if (/^hdfs:/i.test(this.prefix)) return { prefix: this.prefix, options: {} };
    throw new RunError(`${this.prefix} does not tell the address at which Spark can reach it.`, {
      hint: 'Write the path as hdfs://NAMENODE:PORT/..., and give this address in the option `webhdfs`.',
    });
  }

  async openDropFolder(path: string): Promise<DropFolder> {
    const url = (await this.sparkAccess()).prefix + path;
    await this.mkdir(path);
    await this.#keepAccessBelow(path);
    await this.setPermission(dirname(path), '711');
    await this.setPermission(path, '777');
    return { url, options: {}, take: (file, to) => this.rename(file, to) };
  }

  /** The `host:port` or name service of `hdfs://` URLs. The first step of a CREATE tells it, and creates nothing. */
  async #rpcAddress(): Promise<string | undefined> {
    const ask = () =>
      this.#cluster.ask({ method: 'PUT', path: '/.tsspark', parameters: { op: 'CREATE', overwrite: false } });
    const location = await locationOf(await this.#cluster.retrying(ask));
    return location.searchParams.get('namenoderpcaddress') ?? undefined;
  }

  setPermission(path: string, permission: string): Promise<void> {
    return this.#doing('set the permissions of', path, () => this.#change(path, { op: 'SETPERMISSION', permission }));
  }

  /** Lets a folder's owner change whatever other users make below it, unless the NameNode has ACLs turned off. */
  #keepAccessBelow(folder: string): Promise<void> {
    return this.#doing('set the ACL of', folder, async () => {
      const { owner } = await this.#cluster.metadata<{ owner: string }>('FileStatus', (client, done) =>
        client.stat(encodePath(folder), done),
      );
      await this.#change(folder, { op: 'MODIFYACLENTRIES', aclspec: `default:user:${owner}:rwx` }).catch((error) => {
        if (!refusedWith(error, 'AclException', 'UnsupportedOperationException')) throw error;
      });
    });
  }

  async #change(path: string, parameters: Operation['parameters']): Promise<void> {
    await this.#cluster.retrying(async () => answerOf(await this.#cluster.ask({ method: 'PUT', path, parameters })));
  }

  async #stat(path: string): Promise<FileStatus | undefined> {
    // No name holds a colon, and to ask for one is an error.
    if (path.includes(':')) return undefined;
    try {
      // Not through the `webhdfs` package, which takes a thread longer to load than a split takes to read.
      return statusOf(path, await this.#cluster.get<RemoteStatus>('FileStatus', path, { op: 'GETFILESTATUS' }));
    } catch (error) {
      if (refusedWith(error, 'FileNotFoundException', 'ParentNotDirectoryException')) return undefined;
      if (refusedWith(error, 'AccessControlException') && error.message.includes('is not a directory'))
        return undefined;
      throw error;
    }
  }

  #delete(path: string, recursive: boolean): Promise<boolean> {
    return this.#cluster.metadata('boolean', (client, done) => client.unlink(encodePath(path), recursive, done));
  }

  /** Each try starts the file anew, over whatever part of it the last one left. */
  #create(path: string, size: number, body: () => HttpRequest['body'], signal?: AbortSignal): Promise<void> {
    const parameters = {
      op: 'CREATE',
      overwrite: true,
      createparent: false,
      createflag: 'CREATE,OVERWRITE,SYNC_BLOCK',
    };
    const headers = { 'content-type': 'application/octet-stream', 'content-length': size };
    const attempt = async () => {
      const redirect = await this.#cluster.ask({ method: 'PUT', path, parameters, signal });
      const { response } = await this.#cluster.follow(redirect, 201, { method: 'PUT', headers, body: body(), signal });
      await response.discard();
      const stored = (await this.#stat(path))?.size;
      if (stored !== size) throw new TransientError(`Of ${size} bytes, ${stored ?? 'none'} were stored.`);
    };
    return this.#doing('write', path, () => this.#cluster.retrying(attempt, signal));
  }

  /** Has a failure say what was being done. */
  async #doing<Result>(action: string, path: string, work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (cause) {
      if (!(cause instanceof RunError)) throw cause;
      const { message, ...details } = cause.diagnostics[0]!;
      throw new RunError(`Cannot ${action} ${this.prefix}${path}: ${message}`, { ...details, cause });
    }
  }
}
