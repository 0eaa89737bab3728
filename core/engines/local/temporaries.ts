import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Database } from '../../connector/database.ts';

/** The tables and files of one computation, removed together. */
export class Temporaries {
  readonly #tables: string[] = [];
  readonly #folders = new Map<string, Promise<string>>();
  readonly #others: (() => void)[] = [];
  #files = 0;

  constructor(
    private readonly database: Database,
    private readonly specFolder: string,
  ) {}

  /** A name for a new table. */
  table(): string {
    return this.adopt(this.database.newName());
  }

  adopt(table: string): string {
    this.#tables.push(table);
    return table;
  }

  whenRemoved(drop: () => void): void {
    this.#others.push(drop);
  }

  /** A path for a new file: under the folder that a checkpoint names, or else in the engine's own. */
  async file(folder?: string): Promise<string> {
    const parent = folder === undefined ? this.database.scratch : resolve(this.specFolder, folder);
    if (!this.#folders.has(parent)) {
      this.#folders.set(
        parent,
        mkdir(parent, { recursive: true }).then(() => mkdtemp(join(parent, 'tsspark-'))),
      );
    }
    return join(await this.#folders.get(parent)!, String(++this.#files));
  }

  async remove(): Promise<void> {
    for (const drop of this.#others) drop();
    await Promise.allSettled([
      ...this.#tables.map((table) => this.database.run(`DROP TABLE IF EXISTS ${table}`)),
      ...[...this.#folders.values()].map(async (folder) => rm(await folder, { recursive: true, force: true })),
    ]);
  }
}
