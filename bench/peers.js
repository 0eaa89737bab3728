import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DATA, python } from './data.js';

const path = (file, base) => fileURLToPath(new URL(file, base));

export const PYSPARK = ['pyspark[connect]==4.3.0', 'pandas<3'];
export const SAIL = ['pysail==0.7.2', 'pyspark-client==4.1.*', 'pandas<3'];

/** The ways to run a job, each given a file in the job's folder. */
export function peersIn(folder) {
  const twin =
    (engine, environment, packages) =>
    ({ input, output }) => [
      python(environment, packages),
      path('twin.py', import.meta.url),
      engine,
      path('twin.py', folder),
      input,
      output,
    ];
  const slow = (command) => Object.assign(command, { slow: true });
  return {
    tsspark:
      (spec, ...flags) =>
      ({ input, output, memory }) => [
        process.execPath,
        path('../dist/tsspark.js', import.meta.url),
        'run',
        path(spec, folder),
        `--param=input=${input}`,
        `--param=output=${output}`,
        `--state-dir=${join(DATA, 'state', basename(dirname(String(output))))}`,
        ...flags,
        ...(memory ? [`--memory=${memory}`] : []),
      ],
    node:
      (script) =>
      ({ input, output }) => [process.execPath, path(script, folder), input, output],
    duckdb:
      (query) =>
      ({ input, output }) => [
        process.execPath,
        path('by-hand.js', import.meta.url),
        path(query, folder),
        input,
        output,
      ],
    pyspark: slow(twin('local', 'pyspark', PYSPARK)),
    /** On two executors of its own. */
    pysparkCluster: slow(twin('cluster', 'pyspark', PYSPARK)),
    /** On the server at SPARK_URL. */
    pysparkConnect: twin('connect', 'pyspark', PYSPARK),
    sail: twin('sail', 'sail', SAIL),
  };
}
