import type { TaskTable } from '../../core/kit.ts';

export const hbaseTasks: TaskTable = {
  'read hbase': async () => (await import('./reader.ts')).readRegion,
  'write hbase': async () => (await import('./writer.ts')).writePartition,
};
