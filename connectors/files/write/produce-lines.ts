import { tmpdir } from 'node:os';
import { BlockReader, type ElementData, type Lines } from '../../../core/kit.ts';
import { LineCursor, linesIn, textOfJson } from '../../line-cursor.ts';
import { printedAs } from './output.ts';
import { checkFileCount, evenShare, partName } from './part-names.ts';
import type { Production } from './produce.ts';
import { isVerbatim, writeWhole } from './whole-file.ts';

/** Writes a line for each element of an RDD, and a file for each partition. Gives the number of elements. */
export async function produceLines(data: ElementData, production: Production): Promise<number> {
  const { output, signal } = production;
  const { partitions, maxRecordsPerFile, lineSep = '\n' } = output;
  const asText = printedAs(output) === 'text';
  // A text may hold line feeds of its own, so only JSON tells where each element ends.
  const needsEnds = (partitions ?? 1) > 1 || !!maxRecordsPerFile || lineSep !== '\n';
  const unquotes = asText && needsEnds;
  const lines = await data.lines(asText && !needsEnds ? 'text' : 'json');
  if (!needsEnds && partitions === undefined && isVerbatim(output) && lines.stored) return sendParts(lines, production);

  async function* respelled(blocks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const block of blocks) {
      yield Buffer.from((unquotes ? linesIn(block).map(textOfJson) : linesIn(block)).join(lineSep) + lineSep);
    }
  }
  return writeParts(lines, production, (file, blocks) =>
    writeWhole(file, unquotes || lineSep !== '\n' ? respelled(blocks) : blocks, output, signal),
  );
}

/** The stored lines of each partition are a file as they stand. */
async function sendParts(lines: Lines, { output, runId, send }: Production): Promise<number> {
  const all = [...Array(lines.partitions).keys()];
  const files = output.singleFile || all.length === 0 ? [all] : all.map((partition) => [partition]);
  checkFileCount(files.length);
  for (const [part, held] of files.entries())
    await send(output.singleFile ? '' : partName({ part, piece: 0, pieces: 0 }, output, runId), lines.stored!(held));
  return lines.count;
}

/** The same for a format that stores the elements, and does not print them. */
export async function produceStored(data: ElementData, production: Production): Promise<number> {
  const { output, signal } = production;
  const elements = await data.encoded();
  const bytesOf = await (await output.format.sink.elements!())(elements, output);
  const write: WritePart = (file, blocks) =>
    writeWhole(file, bytesOf(blocks), { ...output, compression: 'uncompressed' }, signal);
  return writeParts(elements, production, write, endOfElements);
}

function endOfElements(block: Buffer, count: number): number {
  const reader = new BlockReader(block);
  for (let left = count; left > 0; left--) reader.skip();
  return reader.position;
}

type WritePart = (file: string, blocks: AsyncIterable<Buffer>) => Promise<void>;
type FindEnd = typeof endOfElements;

async function writeParts(lines: Lines, production: Production, write: WritePart, endOf?: FindEnd): Promise<number> {
  const { output, runId, deliver } = production;
  const { singleFile, partitions, maxRecordsPerFile } = output;
  const most = maxRecordsPerFile || Infinity;
  const fewestPieces = Math.ceil(lines.count / most);
  checkFileCount(Math.max(fewestPieces, singleFile ? 1 : (partitions ?? lines.partitions)));
  for (const { part, cursor, count } of parts(lines, singleFile ? 1 : partitions, endOf)) {
    try {
      let [piece, left] = [0, count];
      do {
        const path = singleFile ? '' : partName({ part, piece: piece++, pieces: fewestPieces }, output, runId);
        await deliver(path, tmpdir(), (file) => write(file, cursor.take(Math.min(most, left))));
        left = maxRecordsPerFile ? left - maxRecordsPerFile : 0;
      } while (left > 0 && (await cursor.hasMore()));
    } catch (error) {
      await cursor.close();
      throw error;
    }
  }
  return lines.count;
}

/** The RDD's own partitions, or else even shares of all its lines. A `count` of Infinity takes all that is left. */
function* parts(
  lines: Lines,
  shares?: number,
  endOf?: FindEnd,
): Generator<{ part: number; cursor: LineCursor; count: number }> {
  if (shares === undefined) {
    for (let part = 0; part < Math.max(1, lines.partitions); part++) {
      yield { part, cursor: new LineCursor(lines, part < lines.partitions ? [part] : [], endOf), count: Infinity };
    }
    return;
  }
  const cursor = new LineCursor(lines, undefined, endOf);
  for (let part = 0; part < shares; part++) {
    yield { part, cursor, count: part + 1 < shares ? evenShare(lines.count, shares, part) : Infinity };
  }
}
