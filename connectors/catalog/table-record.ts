// The hidden file in a table's folder that gives its layout. It is staged and published with the table's rows.

import { posix } from 'node:path';
import { text } from 'node:stream/consumers';
import * as z from 'zod';
import type { ConnectorContext, FileTree } from '../../core/kit.ts';
import { messageOf, parseSchema, placedText, RunError, schemaDdl } from '../../core/kit.ts';
import { locate, openFileSystem } from '../stores/location.ts';
import type { Place } from '../stores/publishing/hidden-names.ts';
import { type Layout, storeOptionsFor } from './catalog.ts';

const RECORD = '_table.json';
const VERSION = 1;
const MAX_RECORD_BYTES = 2 ** 24;

const stored = z.object({ format: z.string(), columns: z.string(), partitionBy: z.array(z.string()) });

export const recordText = ({ format, columns, partitionBy }: Layout): string =>
  `${JSON.stringify({ version: VERSION, format, columns: schemaDdl(columns), partitionBy }, null, 2)}\n`;

export const recordFile = (layout: Layout): FileTree => new Map([[RECORD, Buffer.from(recordText(layout))]]);

export async function folderAt(location: string, context: ConnectorContext): Promise<Place> {
  const { address, path } = locate(location, storeOptionsFor(location, context), context);
  return { fileSystem: await openFileSystem(address, context.signal), path };
}

export async function readRecord({ fileSystem, path: folder }: Place): Promise<Layout | undefined> {
  const path = posix.join(folder, RECORD);
  const found = await fileSystem.stat(path);
  if (!found) return undefined;
  try {
    if (found.size > MAX_RECORD_BYTES) throw new Error(`it is larger than the limit of ${MAX_RECORD_BYTES} bytes.`);
    const json: unknown = JSON.parse(await text(fileSystem.read(path)));
    const { version } = z.object({ version: z.number() }).parse(json);
    if (version !== VERSION) throw new Error(`it has version ${version}, which needs a newer tsspark.`);
    const { format, columns, partitionBy } = stored.parse(json);
    return { format, columns: parseSchema(placedText(columns, path)), partitionBy };
  } catch (cause) {
    const reason = cause instanceof z.ZodError ? 'it is not the record of a table.' : messageOf(cause);
    throw new RunError(`Cannot read ${fileSystem.prefix}${path}: ${reason}`, { cause });
  }
}
