import { type ConnectorContext, SourceAbsent } from '../../../core/kit.ts';
import type { FileFormat } from '../../formats/format.ts';
import { checkOptions, formatOfFiles, listingManner, statedColumns, statedFormat } from './format-choice.ts';
import type { DataFile, ListingManner } from './listing.ts';
import { NewFiles } from './new-files.ts';
import type { SourceOptions } from './options.ts';
import { type PartitionColumn, partitionColumns } from './partition-columns.ts';

/** Where a source's files come from: its paths, or a batch of a stream. */
export interface FileFinder {
  list(options: SourceOptions, context: ConnectorContext, manner?: ListingManner): Promise<DataFile[]>;
  /** Has the last word on the columns that the folders of the files give. */
  folderColumns?(found: readonly PartitionColumn[]): readonly PartitionColumn[];
}

/** The files as they were when the source was first asked. */
export interface Inventory {
  readonly files: readonly DataFile[];
  readonly format?: FileFormat;
  readonly partitionColumns: readonly PartitionColumn[];
  /** A source with a declared schema can be planned before its data is there, but not read. */
  readonly absence?: SourceAbsent;
  /** With `incremental: files`, where `files` are only the new ones. */
  readonly news?: NewFiles;
}

export async function takeInventory(
  finder: FileFinder,
  options: SourceOptions,
  context: ConnectorContext,
): Promise<Inventory> {
  let absence: SourceAbsent | undefined;
  const listed = await finder.list(options, context, listingManner(options)).catch((error: unknown) => {
    if (!(error instanceof SourceAbsent && statedColumns(options))) throw error;
    absence = error;
    return [];
  });
  const news = options.incremental === 'files' ? await NewFiles.among(listed, context) : undefined;
  const format = statedFormat(options) ?? formatOfFiles(listed);
  checkOptions(options, format);
  const found = partitionColumns(listed, options.schema ?? [], context.timeZone);
  return {
    files: news?.files ?? listed,
    format,
    absence,
    news,
    partitionColumns: finder.folderColumns?.(found) ?? found,
  };
}
