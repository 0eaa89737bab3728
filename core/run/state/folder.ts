import { createHash } from 'node:crypto';
import { join, resolve } from 'node:path';
import type { StateLocator } from '../../connector/state-store.ts';
import type { Spec } from '../../spec/spec.ts';
import { DiskStateStore } from './disk.ts';
import { StateFolder } from './state-folder.ts';

export interface StateOptions {
  /**
   * Where locks, the journal, state and history are kept: a path, or a URL on HDFS or S3. By default TSSPARK_STATE_DIR,
   * else `.tsspark` beside the spec.
   */
  readonly stateDir?: string;
}

/** As much of a job as it takes to find its state. */
export interface StateOwner {
  readonly spec: Pick<Spec, 'folder' | 'name'>;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly locateState: StateLocator;
}

/** The folder at a URL, or at a path that starts from `base`. Does no I/O. */
export function folderAt(place: string, base: string, { env, locateState }: StateOwner): StateFolder {
  const found = locateState(place, env) ?? place;
  return new StateFolder(typeof found === 'string' ? new DiskStateStore(resolve(base, found)) : found);
}

/** The folder that holds the state of this job and of others. */
export const stateRoot = (job: StateOwner, options: StateOptions): StateFolder =>
  folderAt(options.stateDir ?? (job.env.TSSPARK_STATE_DIR || join(job.spec.folder, '.tsspark')), '', job);

/** One job's part of it. */
export const stateFolder = (job: StateOwner, options: StateOptions): StateFolder =>
  stateRoot(job, options).below(fileNameOf(job.spec.name));

export const digestOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 16);

/** A name that is safe on any disk, and that two different texts do not share. */
export function fileNameOf(text: string): string {
  return /^[a-z\d][a-z\d._-]{0,79}$/.test(text)
    ? text
    : `${text.replace(/[^\w-]+/g, '_').slice(0, 60)}~${digestOf(text)}`;
}
