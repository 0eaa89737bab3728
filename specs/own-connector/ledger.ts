// A ledger is a folder with a file for each partition, and a head file that names those which count. Tasks write the
// partitions side by side, and one rename of the head publishes them. On a cluster, all machines must see the folder.
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { defineConnector, pathTarget, type Schema, SourceAbsent } from 'tsspark/kit';
import * as z from 'zod';

interface Head {
  readonly schema: Schema;
  readonly parts: readonly string[];
}

const readHead = async (file: string): Promise<Head | undefined> =>
  existsSync(file) ? JSON.parse(await readFile(file, 'utf8')) : undefined;

export const ledger = defineConnector({
  name: 'ledger',
  summary: 'A folder of rows that is published in one step.',
  keys: ['ledger'],
  tasks: new URL('./ledger-tasks.ts', import.meta.url),

  source: {
    options: z.strictObject({ ledger: z.string().describe('The folder.') }),
    example: 'book: {ledger: data/book}',
    open({ ledger: location }, context) {
      const folder = resolve(context.folder, location);
      let head: Head | undefined;
      return {
        kind: 'scanned',
        location,
        describe: () => ({}),
        targets: async () => [pathTarget('file', folder)],
        async schema() {
          head ??= await readHead(join(folder, 'head'));
          if (!head) throw new SourceAbsent(`There is no ledger at ${location}.`);
          return head.schema;
        },
        scan: ({ fields }) => ({
          kind: 'tasks',
          calls: async () =>
            head!.parts.map((part) => ({ name: 'ledger.read', argument: { file: join(folder, part), fields } })),
        }),
      };
    },
  },

  sink: {
    options: z.strictObject({
      ledger: z.string().describe('The folder.'),
      mode: z.enum(['error', 'ignore', 'append', 'overwrite']).default('error'),
    }),
    example: 'book: {from: input, ledger: out/book}',
    open({ ledger: location, mode }, { folder: specFolder, runId }) {
      const folder = resolve(specFolder, location);
      const [head, staged] = [join(folder, 'head'), join(folder, `${runId}.staged`)];
      return {
        location,
        target: pathTarget('file', folder),
        mode,
        fingerprint: { version: 1, settings: { mode } },
        describe: () => ({ mode }),
        accept() {},
        prepare: async () => (existsSync(head) ? { kind: 'path', modes: ['append', 'overwrite'] } : undefined),
        async stage(data) {
          await mkdir(folder, { recursive: true });
          const rows = await data.distribute();
          const parts = await rows.write({ name: 'ledger.write', argument: { folder, runId } });
          await writeFile(staged, JSON.stringify({ schema: data.schema, parts }));
          return rows.count;
        },
        publishing: {
          kind: 'resumable',
          isStaged: async () => existsSync(staged),
          // A later run may repeat this, so a part is named only once.
          async commit() {
            const own = (await readHead(staged))!;
            const before = mode === 'append' ? ((await readHead(head))?.parts ?? []) : [];
            await writeFile(
              `${staged}.head`,
              JSON.stringify({ ...own, parts: [...new Set([...before, ...own.parts])] }),
            );
            await rename(`${staged}.head`, head);
          },
        },
        async cleanUp() {
          const published = (await readHead(head))?.parts ?? [];
          for (const name of await readdir(folder).catch(() => []))
            if (name.startsWith(runId) && !published.includes(name)) await rm(join(folder, name));
        },
      };
    },
  },
});
