import { backticks, type ConnectorContext, SpecError } from '../../../../core/kit.ts';
import type { FileFormat } from '../../../formats/format.ts';
import { storeOf } from '../../../stores/location.ts';
import type { SinkOptions } from '../../write/options.ts';
import type { Output } from '../../write/output.ts';
import type { Column } from '../../write/writer.ts';
import { notePassage } from '../reach.ts';
import type { SparkColumns } from './writer.ts';

/** What Spark's writer is handed. */
export interface Encoding extends Pick<SparkColumns, 'mayRefuse'> {
  readonly format: string;
  /** The select list, over c0, c1... */
  readonly values: readonly string[];
  readonly options: Readonly<Record<string, string>>;
}

/** Refuses the options that Spark's writers would follow with a loss. */
export function checkClusterOptions(options: SinkOptions, format: FileFormat | undefined): void {
  format?.sink.checkOnCluster?.(options);
  if (/^utf-?8$/i.test(options.encoding ?? 'utf-8')) return;
  throw new SpecError('A cluster writes only UTF-8, so it cannot follow "encoding".', {
    hint: 'Remove it, or write to a plain path.',
  });
}

/** The same for a batch job, which this machine writes in their place where the store allows. */
export function executorsFollow(options: SinkOptions, format: FileFormat | undefined, context: ConnectorContext) {
  try {
    checkClusterOptions(options, format);
    return true;
  } catch (error) {
    if (!(error instanceof SpecError && storeOf(options.path).optionalOnSpark)) throw error;
    notePassage(options.path, error.diagnostics[0]!.message.replace(/\.$/, ''), context);
    return false;
  }
}

/** Spark reads text under zstd, but does not write it. */
export const lacksCodec = ({ format, compression }: Output): boolean =>
  format.layout.kind === 'lines' && compression === 'zstd';

export async function encode(stored: readonly Column[], output: Output): Promise<Encoding> {
  if (lacksCodec(output)) {
    throw new SpecError(`Only Spark can write ${output.path}, and it does not write ${output.format.name} with zstd.`, {
      hint: 'Use gzip or bzip2.',
    });
  }
  const { format, compression, maxRecordsPerFile = 0 } = output;
  const { columns, options, ...needs } = (await format.sink.spark!())(stored, output);
  return {
    ...needs,
    format: format.name,
    values: columns.map(({ name, sql }) => `${sql} AS ${backticks(name)}`),
    options: { compression, maxRecordsPerFile: String(maxRecordsPerFile), ...options },
  };
}
