// The log gives a path as a URI, and programs compare those as text, each in its own spelling. Spark's VACUUM deletes a
// live file whose path has `%2B` for `+`, and delta-rs cannot remove one whose path has `+`. So a folder's name holds only
// characters on which they agree. The partition's values are in the log, and no reader takes them from the name.

import { createHash } from 'node:crypto';

/** In bytes, on a disk and on HDFS. */
const LONGEST_NAME = 255;

const escaped = (text: string) => Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');

/** The name in a table of the folder that Hive would name so. */
export function portableFolder(hiveName: string): string {
  const name = hiveName.replace(/[^\w.~=%-]+/g, escaped);
  if (name.length <= LONGEST_NAME) return name;
  const digest = createHash('sha256').update(name).digest('hex').slice(0, 32);
  return `${name.slice(0, LONGEST_NAME - digest.length - 1).replace(/%.?$/, '')}-${digest}`;
}
