import { requireSchemaFor, type Schema, SpecError } from '../../../core/kit.ts';
import type { FileFormat } from '../../formats/format.ts';
import { FORMAT_NAMES, foreignOptions, formatNamed, formatOfPath } from '../../formats/registry.ts';
import { withoutQuery } from '../../stores/location.ts';
import type { DataFile, ListingManner } from './listing.ts';
import type { SourceOptions } from './options.ts';
import { listedIn } from './path-lists.ts';

const SET_FORMAT = `Set \`format\` to one of ${FORMAT_NAMES.join(', ')}.`;

/** The format that is given, or that the paths as written agree on. */
export function statedFormat({ format, path, pathGlobFilter }: SourceOptions): FileFormat | undefined {
  if (format) return formatNamed(format);
  const named = new Set(
    [pathGlobFilter ?? path].flat().map((each) => formatOfPath(withoutQuery(each).replace(/\/+$/, ''))),
  );
  for (const listed of pathGlobFilter ? [] : [path].flat().flatMap(listedIn).map(formatOfPath))
    if (listed) named.add(listed);
  const [only] = named;
  return named.size === 1 ? only : undefined;
}

export const listingManner = ({ format }: SourceOptions): ListingManner => ({
  archivesWhole: formatNamed(format)?.source.takesArchivesWhole,
});

/** Undefined if there are no files. */
export function formatOfFiles(files: readonly DataFile[]): FileFormat | undefined {
  const [first] = files;
  if (!first) return undefined;
  const format = formatOfPath(first.path);
  const odd = files.find((file) => formatOfPath(file.path) !== format);
  if (odd) {
    throw new SpecError(`${first.shown} and ${odd.shown} do not seem to have one format.`, {
      hint: 'Pick the files with a glob or `pathGlobFilter`, or set `format` if they are all alike.',
    });
  }
  if (format) return format;
  throw new SpecError(`The name of ${first.shown} does not tell its format.`, { hint: SET_FORMAT });
}

/** The columns that are known without a look at any file. */
export function statedColumns(options: SourceOptions): Schema | undefined {
  const columns = statedFormat(options)?.source.columns;
  return options.schema ?? (typeof columns === 'object' ? columns : undefined);
}

/** No option is taken and then ignored. */
export function checkOptions(options: SourceOptions, format: FileFormat | undefined): void {
  requireSchemaFor(options);
  const given = (key: keyof SourceOptions) => options[key] !== undefined;
  const faults = [
    ...(format ? foreignOptions(options, format, 'source') : []).map(
      ({ option, takers }) =>
        `The option ${option} is for ${takers.join(' and ')} files, but these are ${format!.name}.`,
    ),
    given('maxRejects') && !given('rejects') && 'The option maxRejects needs rejects, the file for such rows.',
    given('maxFilesPerTrigger') && !options.stream && 'The option maxFilesPerTrigger needs stream: true.',
    given('basePath') &&
      options.recursiveFileLookup &&
      'The option basePath finds key=value folders, which recursiveFileLookup turns off. Give one of them.',
    ...(format?.source.faults?.(options) ?? []),
  ].filter((fault) => typeof fault === 'string');
  if (faults.length > 0) throw new SpecError(faults.map((message) => ({ message })));
}
