import { dirname, resolve } from 'node:path';
import * as z from 'zod';
import { type Place, SpecError } from '../errors.ts';
import type { PlacedText } from '../placed-text.ts';
import type { JobFunction } from '../sql/expression.ts';
import { columnName, datasetName, defineField, typeText } from '../steps/fields.ts';
import { userFunction } from '../steps/function-field.ts';
import type { WrittenEntry, WrittenMap, WrittenScalar } from '../steps/written.ts';
import type { Reader } from './reader.ts';
import { subjectAt } from './value-faults.ts';

/** The sections that serve a job's code: `connectors`, `functions`, `broadcasts` and `accumulators`. */

export const functionDeclaration = z.strictObject({
  returns: typeText.describe('The type of its result, in Spark DDL.'),
  fn: userFunction.describe('It gets the arguments of the call, with `null` for NULL.'),
});

export const broadcastNames = z.array(datasetName).optional();
export const accumulatorNames = z.array(columnName).optional();

/** A user's module, and where the spec names it. */
export interface NamedModule {
  readonly file: string;
  readonly place: Place;
}

const modulePath = defineField<NamedModule>({
  expects: 'the path of a module',
  shapes: ['scalar'],
  code: true,
  jsonSchema: { type: 'string' },
  read(written) {
    const { text } = written as WrittenScalar;
    const place = written.place();
    if (/^\.{0,2}\//.test(text)) return { file: resolve(dirname(place.file), text), place };
    throw new SpecError(`Expected the path of a module, but found "${text}".`, {
      place,
      hint: `A path starts with a dot. For a package, name a file of your own that says: export * from '${text}'`,
    });
  },
});

export const connectorModules = z.array(modulePath).optional();

export function readConnectorModules(entry: WrittenEntry | undefined, reader: Reader): NamedModule[] {
  const reading = entry && reader.read(connectorModules, entry.value, subjectAt(entry.key, '"connectors"'));
  return (reading?.state === 'read' && reading.value) || [];
}

/** By their names in lower case, since SQL does not tell those apart. */
export function readFunctions(section: WrittenMap | undefined, reader: Reader): Map<string, JobFunction> {
  const functions = new Map<string, JobFunction>();
  const entries = section?.entries ?? [];
  reportRepeats(
    entries.map(({ key }) => key),
    reader,
  );
  for (const { key, value } of entries) {
    const reading = reader.read(functionDeclaration, value, subjectAt(key, `function "${key.text}"`));
    if (reading.state === 'read') functions.set(key.text.toLowerCase(), { name: key.text, ...reading.value });
  }
  return functions;
}

export function readNames(
  entry: WrittenEntry | undefined,
  declaration: z.ZodType<PlacedText[] | undefined>,
  reader: Reader,
): PlacedText[] {
  const reading = entry && reader.read(declaration, entry.value, subjectAt(entry.key, `"${entry.key.text}"`));
  if (reading?.state === 'unset') reader.faults.push(...reading.missing);
  const names = (reading?.state === 'read' && reading.value) || [];
  reportRepeats(names, reader);
  return names;
}

function reportRepeats(names: readonly PlacedText[], reader: Reader): void {
  const seen = new Set<string>();
  for (const name of names) {
    const folded = name.text.toLowerCase();
    if (seen.has(folded)) {
      reader.faults.push({
        message: `The name "${name.text}" is given twice; letter case does not count.`,
        place: name.placeOf(0),
      });
    }
    seen.add(folded);
  }
}
