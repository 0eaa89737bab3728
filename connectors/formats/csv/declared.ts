// Which column of a file is which of a declared schema.
import { RunError, type Schema, STRING } from '../../../core/kit.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { mapFiles, SAMPLE_FILES } from '../../files/read/reader.ts';
import { positionsByName } from './columns.ts';
import { kindOf, SETTLE_HEADER } from './first-row.ts';
import { type CsvLayout, findLayout } from './layout.ts';
import { looksNumeric } from './margins.ts';
import type { CsvReading } from './options.ts';

export async function namesIn(file: DataFile, reading: CsvReading): Promise<Schema> {
  const { names, hasHeader } = await findLayout(file, reading);
  return hasHeader ? names.map((name) => ({ name, type: STRING })) : reading.options.schema!;
}

const headerKey = ({ names }: CsvLayout) => JSON.stringify(names).toLowerCase();

/**
 * A declared schema goes by name. It renames columns by position, as in Spark, where no name speaks against that and all
 * the files have one header.
 */
export class DeclaredColumns {
  /** The first file with a header, which the others are held to if it, or one of them, is renamed. */
  #model?: CsvLayout;

  constructor(
    private readonly schema: Schema,
    private readonly reading: CsvReading,
  ) {}

  positionsIn(layout: CsvLayout): number[] {
    const { schema } = this;
    const { file, names, hasHeader } = layout;
    if (!hasHeader && names.length !== schema.length) {
      throw new RunError(`${file.shown} has ${names.length} columns, but the schema has ${schema.length}.`, {
        hint: 'Without a header, the schema names every column in order.',
      });
    }
    if (!hasHeader) return [...schema.keys()];
    this.#model ??= layout;
    if (this.#isRenamed(layout)) this.#checkRenaming(layout);
    this.#checkAlike(this.#model, layout);
    return this.#isRenamed(layout) ? [...schema.keys()] : positionsByName(schema, layout);
  }

  /** With `onSchemaChange`, another name is another column. */
  #isRenamed(layout: CsvLayout): boolean {
    const byName = positionsByName(this.schema, layout);
    if (this.reading.options.onSchemaChange || byName.length !== layout.names.length || !byName.includes(-1))
      return false;
    return byName.every((found, position) => found < 0 || found === position);
  }

  #checkAlike(model: CsvLayout, layout: CsvLayout): void {
    if (!(this.#isRenamed(model) || this.#isRenamed(layout)) || headerKey(model) === headerKey(layout)) return;
    const headers = [model, layout].map(({ file, names }) => `${file.shown} has ${names.join(', ').slice(0, 200)}`);
    throw new RunError(
      `The schema cannot be matched by position, since the first rows differ: ${headers.join(', but ')}.`,
      {
        hint: 'Set `onSchemaChange: ignore` to match by name, with NULL for a column that a file lacks. If the files have no header, set `header: false`.',
      },
    );
  }

  #checkRenaming(layout: CsvLayout): void {
    const { schema, reading } = this;
    const { file, names, isHeaderCertain } = layout;
    const byName = positionsByName(schema, layout);
    if (byName.some((found) => found >= 0)) {
      const pairs = schema.flatMap(({ name }, position) =>
        byName[position]! < 0 ? [`${name} from ${names[position]}`] : [],
      );
      if (layout === this.#model)
        reading.context.warn?.(
          `the schema takes ${pairs.join(', ')} in ${file.shown}, by position. Declare the file's own names and rename them in a step, or set \`onSchemaChange\` to match by name.`,
        );
      return;
    }
    if (reading.options.header) return;
    const value = names.find((name) => looksNumeric(name) || kindOf([name]) !== 'text');
    if (value)
      throw new RunError(`${file.shown} seems to have no header: its first row holds ${value}.`, {
        hint: SETTLE_HEADER,
      });
    if (!isHeaderCertain && layout === this.#model && schema.every(({ type }) => type.kind === 'string'))
      reading.context.warn?.(
        `the first row of ${file.shown} has no name of the schema, yet is left out as a header. ${SETTLE_HEADER}`,
      );
  }

  /** Holds the headers of these files to the schema, and to those of files that this run does not read. */
  async check(layouts: readonly CsvLayout[], areAll: boolean): Promise<void> {
    const { schema, reading } = this;
    const [first] = layouts;
    if (!first) return;
    const found = layouts.map((layout) => this.positionsIn(layout));
    // The faults of a file that is not read are not this run's.
    const peek = (file: DataFile) => findLayout(file, reading).catch(() => undefined);
    const unread = (reading.allFiles ?? []).filter((file) => !layouts.some((layout) => layout.file === file));
    if (first.hasHeader && this.#isRenamed(first)) {
      for (const other of await mapFiles(unread.slice(0, SAMPLE_FILES), peek))
        if (other?.names.length) this.#checkAlike(other, first);
    }
    if (!areAll || reading.options.onSchemaChange) return;
    // A column that some files lack is NULL in those. One that all lack is a mistake.
    let lacking = schema.filter((_, index) => found.every((positions) => positions[index] === -1));
    for (const file of unread) {
      if (lacking.length === 0) break;
      const layout = await peek(file);
      if (layout) lacking = lacking.filter((field) => positionsByName([field], layout)[0] === -1);
    }
    const [missing] = lacking;
    if (!missing) return;
    throw new RunError(`The schema has the column ${missing.name}, but the header of ${first.file.shown} does not.`, {
      hint: `The header has ${first.names.join(', ')}. If the file has no header, set \`header: false\`.`,
    });
  }
}
