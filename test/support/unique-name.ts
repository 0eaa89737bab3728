/** A server may outlive many runs, and a pid comes round again, so the start of the process is part of each name. */
const PROCESS = `${process.pid}_${Math.floor(performance.timeOrigin).toString(36)}`;

let count = 0;

/** A name for a table, topic or folder that no other test on the same server has. No such name starts another. */
export const uniqueName = (prefix = 'test') => `${prefix}_${++count}_${PROCESS}`;
