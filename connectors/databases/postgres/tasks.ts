import type { TaskTable } from '../../../core/kit.ts';

export const postgresTasks: TaskTable = {
  'read postgres': async () => (await import('./reader.ts')).readStatement,
  'write postgres': async () => (await import('./writer.ts')).writePartition,
};
