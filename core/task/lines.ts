import type { Output, TaskContext } from './collector.ts';
import { JsonWriter } from './json-writer.ts';
import type { StageOutput } from './operation.ts';

const BLOCK_BYTES = 1 << 18;
const LINE_FEED = 0x0a;

export function linesOutput({ format, step }: Extract<StageOutput, { kind: 'lines' }>, context: TaskContext): Output {
  const writer = new JsonWriter();
  let held = 0;
  let count = 0;
  const flush = () => {
    if (held > 0) context.host.write(context.task.partition, writer.bytes.subarray(0, writer.length), held);
    count += held;
    writer.length = 0;
    held = 0;
  };
  return {
    add(element) {
      try {
        if (format === 'text' && typeof element === 'string') writer.text(element);
        else writer.value(element);
      } catch (error) {
        throw context.blame(step, error, element);
      }
      writer.byte(LINE_FEED);
      held++;
      if (writer.length >= BLOCK_BYTES) flush();
      return undefined;
    },
    finish() {
      flush();
      return [];
    },
    result: () => ({ count }),
  };
}
