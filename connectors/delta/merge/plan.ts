// What an upsert of some rows makes of a table's columns, and whether the two suit each other.

import { type DataType, parseType, placedText, RunError, type Schema, typeDdl, typeName } from '../../../core/kit.ts';
import { fromDeltaSchema } from '../log/schema.ts';
import type { Snapshot } from '../log/snapshot.ts';
import { holdsAll, planLayout } from '../write/layout.ts';
import type { DeltaSinkOptions } from '../write/options.ts';
import { type Memory, memoryOf, requireSameMeaning } from './memory.ts';
import { END_AT, fieldNamed, type Roles, rolesIn, type Slot, START_AT, upsertedSchema } from './roles.ts';

export interface UpsertPlan {
  /** With the columns that `mergeSchema` adds. */
  readonly table: Snapshot | undefined;
  readonly roles: Roles;
  readonly partitionColumns: readonly string[];
  /** The table's columns that the rows do not give. */
  readonly lacking: readonly Slot[];
  /** Set with `sequenceBy`: the type in which its values are compared, and the memory with today's settings. */
  readonly sequence?: { readonly type: DataType; readonly memory: Memory };
}

export function planUpsert(rows: Schema, before: Snapshot | undefined, options: DeltaSinkOptions): UpsertPlan {
  const { path, sequenceBy, scdType = 1 } = options;
  const refuse = (reason: string, hint: string) => new RunError(`Cannot upsert into ${path}: ${reason}.`, { hint });
  const given = upsertedSchema(rows, options);
  if (before) {
    const hasSpans = (schema: Schema) => [START_AT, END_AT].every((name) => fieldNamed(schema, name));
    if (scdType === 2 && !hasSpans(before.schema))
      throw refuse(`it has no ${START_AT} and ${END_AT}`, 'Give "scdType: 2" a table of its own.');
    if (hasSpans(before.schema) && !hasSpans(given)) throw refuse('it is a type 2 history', 'Set "scdType: 2".');
    const stranger = options.key!.find(({ text }) => !fieldNamed(before.schema, text));
    if (stranger) throw refuse(`it lacks the key's column ${stranger.text}`, 'Write to a new table.');
  }
  const { deltaSchema, partitionColumns } = planLayout(given, before, options);
  const schema = fromDeltaSchema(deltaSchema);
  const roles = rolesIn(schema, options);
  const lacking = roles.values.filter(({ name }) => !fieldNamed(given, name));
  const plan = { table: before && { ...before, deltaSchema, schema }, roles, partitionColumns, lacking };
  if (!sequenceBy) return plan;

  const remembered = memoryOf(before, path);
  const own = fieldNamed(rows, sequenceBy.text)!.type;
  const column = roles.span?.start ?? roles.sequence;
  const type = column?.type ?? parseType(placedText(remembered?.sequenceType ?? typeDdl(own), path));
  const memory: Memory = {
    version: 1,
    key: roles.key.map(({ name }) => name),
    sequenceBy: sequenceBy.text,
    sequenceType: column ? undefined : typeDdl(type),
    scdType,
    tracked: roles.tracked.map(({ name }) => name),
    files: remembered?.files ?? [],
  };
  if (remembered) requireSameMeaning(remembered, memory, path);
  if (!holdsAll(type, own))
    throw refuse(`${sequenceBy.text} was ${typeName(type)} in earlier runs, but is ${typeName(own)}`, 'Cast it.');
  if (lacking.length > 0 && !options.mergeSchema) {
    throw refuse(
      `the rows lack its column ${lacking.map(({ name }) => name).join(', ')}`,
      'With "sequenceBy", an event is a whole row. Set "mergeSchema: true" to take what it lacks as NULL.',
    );
  }
  return { ...plan, sequence: { type, memory } };
}
