import { serveScripts } from '../core/engines/local/script-worker.ts';

serveScripts();
