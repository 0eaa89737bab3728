import type { TaskTable } from '../../core/kit.ts';

export const fileTasks: TaskTable = {
  'read text': async () => (await import('./read/text-lines.ts')).readTextSplit,
  'read avro': async () => (await import('./cluster/read/avro.ts')).readAvroSplit,
};
