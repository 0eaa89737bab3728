import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A run's folder for temporary files. Its name lets the next run remove that of a killed one. */
export const scratchOf = (runId: string): string => join(tmpdir(), `tsspark-${runId}`);

/** A run's folder for the files that its sources fetch, which outlive any one engine. The first of them makes it. */
export const downloadsOf = (runId: string): string => `${scratchOf(runId)}-downloads`;
