import { crc32 } from 'node:zlib';
import { BIGINT, type Database, INT, JobError, messageOf, type Row, RunError } from '../../../core/kit.ts';
import { readRange } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import type { Scan } from '../../files/read/reader.ts';
import type { DeletionVector } from '../log/actions.ts';
import type { TableFiles } from './data-files.ts';
import { containersOf } from './roaring.ts';

const MAGIC = 1681511377;
const Z85 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#';
const ENCODED_UUID = 20;

function decodeZ85(text: string): Buffer {
  const bytes = Buffer.alloc(Math.floor(text.length / 5) * 4);
  for (let group = 0; group < bytes.length / 4; group++) {
    const digits = [...text.slice(5 * group, 5 * group + 5)].map((character) => Z85.indexOf(character));
    if (digits.includes(-1)) throw new Error('it is not Z85');
    bytes.writeUInt32BE(
      digits.reduce((value, digit) => value * 85 + digit),
      4 * group,
    );
  }
  return bytes;
}

/** The URI of the file that holds a vector which is not inline. */
export function vectorPath({ storageType, pathOrInlineDv: text }: DeletionVector): string {
  if (storageType === 'p') return text;
  if (storageType !== 'u') throw new Error(`it has the unknown storage type ${storageType}`);
  const folder = text.slice(0, -ENCODED_UUID);
  const hex = decodeZ85(text.slice(-ENCODED_UUID)).toString('hex');
  const uuid = hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  return `${folder && `${encodeURI(folder)}/`}deletion_vector_${uuid}.bin`;
}

async function bitmapOf(vector: DeletionVector, tableFiles: TableFiles): Promise<Buffer> {
  const { storageType, pathOrInlineDv, offset: start = 1, sizeInBytes: size } = vector;
  if (storageType === 'i') return decodeZ85(pathOrInlineDv).subarray(0, size);
  const stored = await readRange(await tableFiles.find(vectorPath(vector)), { start, end: start + size + 8 });
  if (stored.length < size + 8 || stored.readUInt32BE(0) !== size) throw new Error('its size is not that in the log');
  const bitmap = stored.subarray(4, 4 + size);
  if (crc32(bitmap) !== stored.readUInt32BE(4 + size)) throw new Error('its checksum is wrong');
  return bitmap;
}

/** For each 32 rows of which any is deleted: the file's position, the number of that group, and a bit for each row. */
async function* deletedGroups(
  files: readonly DataFile[],
  vectorOf: (file: DataFile) => DeletionVector,
  tableFiles: TableFiles,
): AsyncGenerator<Row[]> {
  for (const [position, file] of files.entries()) {
    try {
      const vector = vectorOf(file);
      const bitmap = await bitmapOf(vector, tableFiles);
      if (bitmap.readUInt32LE(0) !== MAGIC) throw new Error('it has an unknown format');
      let deleted = 0;
      for (const { start, words, cardinality } of containersOf(bitmap.subarray(4))) {
        const groups: Row[] = [];
        for (const [index, word] of words.entries())
          if (word !== 0) groups.push([position, BigInt(start / 32 + index), BigInt(word)]);
        deleted += cardinality;
        yield groups;
      }
      if (deleted !== vector.cardinality) throw new Error(`it has ${deleted} rows, and not ${vector.cardinality}`);
    } catch (cause) {
      if (cause instanceof JobError) throw cause;
      throw new RunError(`The deletion vector of ${file.shown} cannot be read: ${messageOf(cause)}.`, { cause });
    }
  }
}

/** The scan must see all the row groups of its files, or the rows' numbers would not be those in the vectors. */
export async function withoutDeleted(
  scan: Scan,
  vectorOf: (file: DataFile) => DeletionVector,
  tableFiles: TableFiles,
  database: Database,
): Promise<Scan> {
  const groups = await database.load([INT, BIGINT, BIGINT], deletedGroups(scan.files, vectorOf, tableFiles));
  const sameGroup = 'deleted.c0 = CAST(file_index AS INTEGER) AND deleted.c1 = file_row_number >> 5';
  // An anti join that also tested the bit would be a nested loop.
  const isKept = '(coalesce(deleted.c2, 0) >> (file_row_number & 31)) & 1 = 0';
  return {
    ...scan,
    from: `${scan.from} LEFT JOIN ${groups} AS deleted ON ${sameGroup}`,
    where: scan.where ? `${scan.where} AND ${isKept}` : isKept,
  };
}
