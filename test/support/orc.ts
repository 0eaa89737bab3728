import { statSync } from 'node:fs';
import { stripesFor } from '../../connectors/formats/orc/read/pruning.ts';
import { readTail } from '../../connectors/formats/orc/read/tail.ts';
import { readOrcSplit } from '../../connectors/formats/orc/read/task.ts';
import { localFileSystem } from '../../connectors/stores/local/file-system.ts';
import { decodeBlock } from '../../core/kit.ts';

/** Reads an ORC file in this process, as planning and a task do: all the rows of the stripes that the filters leave. */
export async function readOrc(path, { filters = [], timeZone = 'UTC' } = {}) {
  const place = { path, shown: 'file.orc', size: statSync(path).size, modified: 0 };
  const tail = await readTail({ ...place, fileSystem: localFileSystem, partition: [] });
  const { schema, columns, dialect } = tail;
  const file = { ...place, fileSystem: localFileSystem.address };
  const stripes = await stripesFor(tail, filters);
  const parts = stripes.map((stripe, index) => ({ file, fileIndex: 0, dialect, stripe, number: index + 1 }));
  const [names, types] = [schema.map(({ name }) => name), schema.map(({ type }) => type)];
  const blocks = [];
  for await (const block of readOrcSplit({ parts, names, columns, timeZone })) blocks.push(block.slice());
  return { tail, stripes, blocks, rows: blocks.flatMap((block) => decodeBlock(block, types)) };
}
