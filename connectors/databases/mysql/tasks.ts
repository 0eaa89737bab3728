import type { TaskTable } from '../../../core/kit.ts';

export const mysqlTasks: TaskTable = {
  'read mysql': async () => (await import('./reader.ts')).readStatement,
  'write mysql': async () => (await import('./writer.ts')).writePartition,
};
