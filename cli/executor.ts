import { serveSpark } from '../core/engines/spark/tasks/serve.ts';
import { taskCode } from './task-code.ts';

// Taken now, since the runner traps it. Users' code may leave timers and sockets behind that would never end.
const exit = process.exit.bind(process);
const [orders, scratch] = process.argv.slice(2);
await serveSpark(orders!, scratch!, taskCode);
exit(0);
