import type { HdfsOptions } from '../../../stores/hdfs/options.ts';
import type { SourceOptions } from '../../read/options.ts';

/**
 * How an option takes effect when the executors read: in the listing or the plan on this machine, in the SQL that
 * Spark is given, or in a layout that csv.ts or text.ts refuses where Spark would misread it. Else, why it cannot.
 */
type Verdict = 'listing' | 'plan' | 'sql' | 'layout' | { readonly obstacle: string };

/** An option that is added to sources must be judged here to compile, so that none is ignored on a cluster. */
const VERDICTS: Readonly<Record<Exclude<keyof SourceOptions, keyof HdfsOptions>, Verdict>> = {
  path: 'listing',
  format: 'listing',
  partitions: 'listing',
  allowEmpty: 'listing',
  incremental: 'listing',
  stream: 'listing',
  maxFilesPerTrigger: 'listing',
  basePath: 'listing',
  pathGlobFilter: 'listing',
  recursiveFileLookup: 'listing',
  schema: 'plan',
  inferSchema: 'plan',
  mergeSchema: 'plan',
  wholetext: 'sql',
  header: 'sql',
  quote: 'sql',
  escape: 'sql',
  multiLine: 'sql',
  nullValue: 'sql',
  decimalSeparator: 'sql',
  thousandsSeparator: 'sql',
  dateFormat: 'sql',
  timestampFormat: 'sql',
  encoding: 'layout',
  sep: 'layout',
  delimiter: 'layout',
  comment: 'layout',
  skipRows: 'layout',
  headerRows: 'layout',
  rejects: { obstacle: 'they cannot keep `rejects`' },
  maxRejects: { obstacle: 'they cannot keep `rejects`' },
  skipFooter: { obstacle: 'they cannot leave out the last rows, as `skipFooter` asks' },
};

/** What stands against the first option that is in use and that the executors cannot follow. */
export function optionObstacle(options: SourceOptions): string | undefined {
  for (const [name, verdict] of Object.entries(VERDICTS)) {
    if (typeof verdict === 'object' && options[name as keyof SourceOptions]) return verdict.obstacle;
  }
  return undefined;
}
