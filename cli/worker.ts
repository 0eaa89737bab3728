import { serveTasks } from '../core/engines/local/worker.ts';
import { taskCode } from './task-code.ts';

serveTasks(taskCode);
