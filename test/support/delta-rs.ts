import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { jsonLines } from './workspace.ts';

const PRELUDE = `
import json, os, sys
import pyarrow as pa
from deltalake import DeltaTable, QueryBuilder, write_deltalake

def tell(value):
    print(json.dumps(value, default=str), flush=True)

def query(sql, path='lake'):
    tell(pa.table(QueryBuilder().register('t', DeltaTable(path)).execute(sql).read_all()).to_pylist())
`;

/** Runs Python with delta-rs in a workspace, and gives what it has passed to `tell` or found with `query`. */
export async function deltaRs({ folder }, script) {
  // Its threads may abort an interpreter that is shutting down.
  const program = `${PRELUDE}\n${script}\nos._exit(0)`;
  return jsonLines((await promisify(execFile)(process.env.DELTA_PYTHON, ['-c', program], { cwd: folder })).stdout);
}
