import type {
  $Command,
  S3Client,
  S3ClientResolvedConfig,
  ServiceInputTypes,
  ServiceOutputTypes,
} from '@aws-sdk/client-s3';
import { RunError } from '../../../core/kit.ts';
import { noteAnswer, retrying } from '../../http/index.ts';
import type { S3Address } from './address.ts';
import { createClient } from './client.ts';
import { comesFromS3, explain, type SdkError } from './refusals.ts';

export type Command<Input extends ServiceInputTypes, Output extends ServiceOutputTypes> = $Command<
  Input,
  Output,
  S3ClientResolvedConfig,
  ServiceInputTypes,
  ServiceOutputTypes
>;

export const keyOf = (path: string): string => path.slice(1);

/** What the keys below a folder start with. */
export const prefixOf = (folder: string): string => keyOf(folder.endsWith('/') ? folder : `${folder}/`);

/** Each remembers its credentials and its region. */
const opened = new Map<string, Bucket>();

/** Every request to S3 goes through here. */
export class Bucket {
  readonly name: string;
  #client: S3Client;

  private constructor(readonly address: S3Address) {
    this.name = address.name;
    this.#client = createClient(address, address.region);
  }

  static at(address: S3Address): Bucket {
    const key = JSON.stringify(address);
    if (!opened.has(key)) opened.set(key, new Bucket(address));
    return opened.get(key)!;
  }

  /** Sends a command that is safe to repeat, until it has an answer. Its body must not be a stream. */
  send<Input extends ServiceInputTypes, Output extends ServiceOutputTypes>(
    command: Command<Input, Output>,
    signal?: AbortSignal,
  ): Promise<Output> {
    return this.retrying(() => this.sendOnce(command, signal), signal);
  }

  /** Repeats work while it fails with a `TransientError`. After the first attempt, 0, an earlier one may have had its effect. */
  retrying<Result>(work: (attempt: number) => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    return retrying({ ...this.address.patience, signal }, work);
  }

  /** Fails with a `TransientError` if another try may help, and with a `Refusal` if S3 says no. */
  async sendOnce<Input extends ServiceInputTypes, Output extends ServiceOutputTypes>(
    command: Command<Input, Output>,
    signal?: AbortSignal,
  ): Promise<Output> {
    for (let redirected = false; ; redirected = true) {
      const client = this.#client;
      try {
        const output = await client.send(command, { abortSignal: signal });
        noteAnswer(this.address.patience.server);
        return output;
      } catch (caught) {
        signal?.throwIfAborted();
        const error = caught as SdkError;
        if (comesFromS3(error)) noteAnswer(this.address.patience.server);
        const region = regionIn(error);
        if (redirected || !region || region === (await client.config.region())) throw explain(error, this.address);
        if (client === this.#client) this.#client = createClient(this.address, region);
      }
    }
  }

  /** How a request to copy names an object. */
  copySource(path: string): string {
    return `${this.name}${path}`.split('/').map(encodeURIComponent).join('/');
  }

  /** Has a failure say what was being done, as in "Cannot list s3://bucket/folder: ...". */
  async doing<Result>(action: string, path: string, work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (cause) {
      if (!(cause instanceof RunError)) throw cause;
      const { message, ...details } = cause.diagnostics[0]!;
      throw new RunError(`Cannot ${action} ${this.address.prefix}${path}: ${message}`, { ...details, cause });
    }
  }
}

/** The bucket's region, where a refusal may be for want of it. It becomes a part of a host's name. */
function regionIn({ Region, $response }: SdkError): string | undefined {
  if (![301, 307, 400].includes($response?.statusCode ?? 0)) return undefined;
  const region = Region ?? $response?.headers['x-amz-bucket-region'];
  return region && /^[a-z0-9-]+$/i.test(region) ? region : undefined;
}
