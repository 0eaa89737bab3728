// Like Spark's, an object file is a SequenceFile whose values are batches of elements. Here a key is the CRC-32 of
// its value, and a value is a block of the codec in core/task. An empty block ends the file, so that a cut shows.

import { classOf } from '../sequence-file/writables.ts';

export const VERSION_KEY = 'tsspark.objects.version';

/** It must rise when the codec gains a tag. */
export const VERSION = '1';

export const CONTENTS = {
  keyClass: classOf('int'),
  valueClass: classOf('bytes'),
  metadata: new Map([[VERSION_KEY, VERSION]]),
};
