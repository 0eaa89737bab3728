import type { ElementSource } from '../../../core/kit.ts';
import { evenRanges, fileElements } from '../../files/read/element-splits.ts';
import { splittableEncoding } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { taskFileOf } from '../../files/read/task-file.ts';
import type { TextSplit } from './lines.ts';
import type { TextOptions, TextReading } from './options.ts';

/** Text files as an RDD. Only the files that are to be cut are opened, to see whether they can be. */
export const textElements = (files: readonly DataFile[], reading: TextReading): Promise<ElementSource> =>
  fileElements(files, reading, {
    task: 'read text',
    servesSql: true,
    wholeFiles: reading.options.wholetext,
    split: (file, count) => splitFile(file, count, reading.options),
  });

async function splitFile(file: DataFile, count: number, options: TextOptions): Promise<TextSplit[]> {
  const whole = { ...taskFileOf(file), rejects: options.rejects };
  const encoding = count > 1 && (await splittableEncoding(file, options.encoding));
  if (!encoding) return [{ ...whole, encoding: options.encoding, wholetext: options.wholetext }];
  return evenRanges(file.size, count).map((range) => ({ ...whole, encoding, range }));
}
