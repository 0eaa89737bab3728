import { dirname, join } from 'node:path/posix';
import type { StoredBytes } from '../../../core/kit.ts';
import { sideBySide } from '../../side-by-side.ts';
import type { Keeping, ObjectStore, Upload } from '../object-store.ts';
import type { Action, Destination } from '../publishing/destination.ts';
import { hiddenIn } from '../publishing/hidden-names.ts';
import { DECIDED, type Fence, OWNER, type Staging } from '../publishing/staging.ts';
import { Uploads } from '../publishing/uploads.ts';
import { type Begun, BegunUploads, readBegun } from './begun-uploads.ts';
import { AT_ONCE, PLAN, type Plan, readPlan, type StagedFile, writePlan } from './plan.ts';
import { planCommit } from './planning.ts';
import { type Commit, hasEnded, publish, withdraw } from './publish.ts';

/** Of files that wait on this machine's disk. */
const MAX_UNDER_WAY = { files: 48, bytes: 256 * 2 ** 20 };

/** In milliseconds: how far from its entry in the log an upload may have begun, with retries and clocks that differ. */
const ABOUT_THEN = 15 * 60_000;

/**
 * A sink's files, as uploads to their final paths that are not yet completed, and a hidden folder that records them:
 *
 * - `owner.json`: the process that made it;
 * - `begun-N.json`: the paths to which uploads may have begun;
 * - `old-N.json`: the objects that the commit deletes;
 * - `plan.json`: the uploads that it completes, with their ids and parts;
 * - `decided`: the commit is to be finished, by whoever comes next.
 */
export class UploadStaging implements Staging {
  readonly owner: string;
  readonly decided: string;
  readonly #objects: ObjectStore;
  readonly #uploads = new Uploads(MAX_UNDER_WAY);
  readonly #files: StagedFile[] = [];
  /** These three are known only to the process that stages. */
  #begun?: BegunUploads;
  #signal?: AbortSignal;
  #plan?: Plan;
  #isPublished = false;
  #keeping?: Keeping;

  constructor(
    readonly target: Destination,
    readonly path: string,
    readonly runId: string,
  ) {
    this.owner = join(path, OWNER);
    this.decided = join(path, DECIDED);
    this.#objects = target.fileSystem.objects!;
  }

  /** The deletion also shows, before any work is done, that this run will be able to end its turn. */
  async clear(): Promise<void> {
    await this.#objects.delete([this.decided]);
    this.#begun = new BegunUploads(this.target.fileSystem, this.path);
  }

  fill<Result>(signal: AbortSignal, produce: () => Promise<Result>): Promise<Result> {
    this.#signal = signal;
    return this.#uploads.during(signal, produce);
  }

  add(relative: string, scratch: string, write: (localFile: string) => Promise<void>): Promise<void> {
    return this.#uploads.spool(scratch, write, (content, signal) => this.#send(relative, content, signal));
  }

  send(relative: string, content: StoredBytes): Promise<void> {
    return this.#uploads.start(content.size, (signal) => this.#send(relative, content, signal));
  }

  adopt(relative: string, file: { readonly path: string; readonly size: number }): Promise<void> {
    return this.#upload(relative, (upload) => this.#objects.copy(upload, file, this.#signal!));
  }

  async keepLike(path: string): Promise<void> {
    this.#keeping = await this.#objects.keepingOf(path);
  }

  #send(relative: string, content: StoredBytes, signal: AbortSignal): Promise<void> {
    return this.#upload(relative, (upload) => this.#objects.send(upload, content, signal));
  }

  async #upload(relative: string, sendParts: (upload: Upload) => Promise<string[]>): Promise<void> {
    const [begun, path] = [this.#begun!, join(this.target.path, relative)];
    const entry = { path: relative, at: Date.now() };
    await begun.note(entry);
    const { id, asked } = await this.#objects.begin(path, this.runId, this.#keeping);
    if (asked > 1) await this.#abortUnnamed(entry, id);
    if (this.#isSigned(relative)) begun.noted.set(relative, { ...entry, id });
    else await begun.note({ ...entry, id });
    this.#files.push({ path: relative, id, parts: await sendParts({ path, id }) });
  }

  /** Only this run uploads to a path with its id. To any other, it sends no part until the upload's id is stored. */
  #isSigned(relative: string): boolean {
    return relative.includes(this.runId);
  }

  async isWhole(): Promise<boolean> {
    return (await this.target.fileSystem.stat(this.owner)) !== undefined;
  }

  dropFiles(): Promise<void> {
    return this.#abort(this.#files.splice(0));
  }

  async plan(action: Action): Promise<string[]> {
    const { plan, replaced } = await planCommit(this.target, this, this.#files, action);
    await writePlan(this.target.fileSystem, this.path, plan);
    this.#plan = plan;
    return replaced;
  }

  async isPlanned(): Promise<boolean> {
    return (await this.#storedPlan()) !== undefined;
  }

  async #storedPlan(): Promise<Plan | undefined> {
    this.#plan ??= await readPlan(this.target.fileSystem, this.path);
    return this.#plan;
  }

  #commit(plan: Plan, fence: Fence): Commit {
    return { target: this.target, staging: this.path, runId: this.runId, plan, fence };
  }

  async publish(fence: Fence): Promise<void> {
    const plan = await this.#storedPlan();
    if (!plan) throw new Error(`${join(this.path, PLAN)} is gone.`);
    const commit = this.#commit(plan, fence);
    if (this.#begun || !(await hasEnded(commit))) await publish(commit);
    this.#isPublished = true;
  }

  async withdraw(fence: Fence): Promise<void> {
    const plan = await this.#storedPlan();
    if (plan) await withdraw(this.#commit(plan, fence));
  }

  /** Old objects are never moved. */
  async holdsOldData(): Promise<boolean> {
    return false;
  }

  /** The owner goes last, since it tells the next writer that the rest may be cleared. */
  async remove(): Promise<void> {
    if (!this.#isPublished) await this.#abortAll();
    const records: string[] = [];
    for await (const path of this.#objects.below(this.path)) if (path !== this.owner) records.push(path);
    await this.#objects.delete([...records, this.owner]);
  }

  async #abortAll(): Promise<void> {
    const plan = this.#begun ? undefined : await this.#storedPlan();
    if (plan) return this.#abort(plan.files);
    const begun = this.#begun ? [...this.#begun.noted.values()] : await readBegun(this.target.fileSystem, this.path);
    await sideBySide(begun, AT_ONCE, async (entry) => {
      await (entry.id ? this.#abort([{ path: entry.path, id: entry.id }]) : this.#abortUnnamed(entry));
    });
  }

  #abort(uploads: readonly Upload[]): Promise<void> {
    return sideBySide(uploads, AT_ONCE, ({ path, id }) =>
      this.#objects.abort({ path: join(this.target.path, path), id }),
    );
  }

  /** Aborts what this run has begun at a path and has no id for, as when an answer was lost. */
  async #abortUnnamed({ path: relative, at }: Begun, kept?: string): Promise<void> {
    const path = join(this.target.path, relative);
    const pending = (await this.#objects.pendingAt(path)).filter(({ id }) => id !== kept);
    const signed = this.#isSigned(relative);
    const ofOthers = signed || pending.length === 0 ? [] : await this.#idsOfOtherRuns();
    for (const { id, began } of pending) {
      const mayBeOwn = Math.abs(began - at) < ABOUT_THEN && !ofOthers.includes(id);
      if (signed || (mayBeOwn && !(await this.#objects.hasParts({ path, id }))))
        await this.#objects.abort({ path, id });
    }
  }

  async #idsOfOtherRuns(): Promise<(string | undefined)[]> {
    const others = (await hiddenIn(this.target, dirname(this.path))).filter(
      ({ path, suffix }) => suffix === '' && path !== this.path,
    );
    const logs = await Promise.all(others.map(({ path }) => readBegun(this.target.fileSystem, path)));
    return logs.flat().map(({ id }) => id);
  }
}
