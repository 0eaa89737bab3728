import { once } from 'node:events';
import { Socket } from 'node:net';
import { messageOf, RunError } from '../../core/kit.ts';

export interface Peer {
  readonly url: string;
  readonly host: string;
  readonly port: number;
}

/** Both count characters. */
const MAX_LINE = 1_000_000;
const MAX_HELD = 16_000_000;
/** What a line takes up beyond its text, so that empty ones fill the buffer too. */
const LINE_COST = 32;

const CONNECT_SECONDS = 10;
const KEEP_ALIVE_MILLISECONDS = 60_000;

/** Holds the lines of a connection until they are taken. While it is full it does not read, so the peer waits. */
export class Receiver {
  readonly #socket = new Socket();
  #lines: string[] = [];
  #held = 0;
  #unfinished = '';
  #afterReturn = false;
  #ended = false;
  #failure?: RunError;
  #wake?: () => void;

  private constructor(private readonly url: string) {}

  static async connect({ url, host, port }: Peer, signal: AbortSignal): Promise<Receiver> {
    const receiver = new Receiver(url);
    const socket = receiver.#socket;
    const timeout = AbortSignal.timeout(CONNECT_SECONDS * 1000);
    receiver.#listen();
    try {
      await once(socket.connect({ host, port }), 'connect', { signal: AbortSignal.any([signal, timeout]) });
    } catch (cause) {
      socket.destroy();
      signal.throwIfAborted();
      const reason = timeout.aborted ? `no answer in ${CONNECT_SECONDS} seconds` : reasonOf(cause);
      throw new RunError(`Cannot connect to ${url}: ${reason}.`, {
        cause,
        hint: `The server must listen before the job starts, as with: nc -lk ${port}`,
      });
    }
    socket.setKeepAlive(true, KEEP_ALIVE_MILLISECONDS);
    return receiver;
  }

  get full(): boolean {
    return this.#held >= MAX_HELD;
  }

  /** The peer has closed, and all that it sent has been taken. */
  get drained(): boolean {
    return this.#ended && this.#lines.length === 0;
  }

  /** Waits until nothing more can come in, or the time is up. */
  async gather(milliseconds: number): Promise<void> {
    if (this.full || this.#ended || this.#socket.destroyed) return;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
      timer = setTimeout(resolve, milliseconds);
    });
    clearTimeout(timer);
  }

  /** A failure is thrown once the lines before it have been taken. */
  take(): string[] {
    const lines = this.#lines;
    if (this.#failure && lines.length === 0) throw this.#failure;
    this.#lines = [];
    this.#held = 0;
    this.#socket.resume();
    return lines;
  }

  close(): void {
    this.#socket.destroy();
  }

  #listen(): void {
    // The decoder holds back a character that is split between two packets.
    this.#socket
      .setEncoding('utf8')
      .on('data', (text: string) => this.#receive(text))
      .on('end', () => {
        if (this.#unfinished) this.#lines.push(this.#unfinished);
        this.#ended = true;
      })
      .on('error', (cause) => {
        this.#failure ??= new RunError(`The connection to ${this.url} broke: ${reasonOf(cause)}.`, { cause });
      })
      .on('close', () => this.#wake?.());
  }

  /** As in Spark, a line ends at LF, CR or CRLF. */
  #receive(text: string): void {
    const lines = text.slice(this.#afterReturn && text.startsWith('\n') ? 1 : 0).split(/\r\n?|\n/);
    this.#afterReturn = text.endsWith('\r');
    lines[0] = this.#unfinished + lines[0];
    // A packet is far shorter than the limit, so only a line that spans several can pass it.
    if (lines[0].length > MAX_LINE) {
      const limit = MAX_LINE.toLocaleString('en');
      this.#failure = new RunError(`${this.url} sent a line longer than the limit of ${limit} characters.`);
      this.close();
      return;
    }
    this.#unfinished = lines.pop()!;
    for (const line of lines) this.#lines.push(line);
    this.#held += text.length + lines.length * LINE_COST;
    if (!this.full || this.#lines.length === 0) return;
    this.#socket.pause();
    this.#wake?.();
  }
}

function reasonOf(error: unknown): string {
  const { code } = error as NodeJS.ErrnoException;
  return code === 'ECONNREFUSED' ? 'nothing listens there' : messageOf(error) || String(code);
}
