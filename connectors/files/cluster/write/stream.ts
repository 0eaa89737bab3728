import type { Schema } from '../../../../core/kit.ts';
import { backticks, type ClusterOutlet, checkStreamPath, onlyLocally } from '../../../../core/kit.ts';
import { hdfsOptions } from '../../../stores/hdfs/options.ts';
import { divideColumns } from '../../write/columns.ts';
import type { SinkOptions } from '../../write/options.ts';
import { settleOutput } from '../../write/output.ts';
import { encode } from './encoding.ts';

const UNFOLLOWED = ['partitions', ...Object.keys(hdfsOptions.shape)] as (keyof SinkOptions)[];

/** Spark's own file sink, with the text that the local engine writes. */
export function fileOutlet(options: SinkOptions, schema: Schema): ClusterOutlet {
  const { path } = options;
  checkStreamPath(path, 'write files');
  const unfollowed = UNFOLLOWED.find((option) => options[option] !== undefined);
  if (unfollowed) throw onlyLocally(`follow the option "${unfollowed}"`, 'Remove it.');
  const output = settleOutput(options, 'parquet');

  const { keys, stored } = divideColumns(schema, output);
  const encoding = encode(stored, output);
  const folders = keys.map(({ sql, name }) => `nullif(CAST(${sql} AS STRING), '') AS ${backticks(name)}`);
  return {
    ...encoding,
    values: [...encoding.values, ...folders],
    partitionBy: keys.map(({ name }) => name),
    path,
    ledger: `${path.replace(/\/+$/, '')}/_spark_metadata`,
  };
}
