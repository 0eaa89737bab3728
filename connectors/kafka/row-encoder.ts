import type { Row } from '../../core/kit.ts';
import {
  BINARY,
  type DataType,
  INT,
  RunError,
  type Schema,
  SpecError,
  STRING,
  sameName,
  typeName,
} from '../../core/kit.ts';
import { HEADERS } from './columns.ts';
import { TOPIC_NAME } from './options.ts';
import type { Outgoing } from './outbox.ts';
import { encodeContent, type Header } from './record-batch.ts';

/** Throws a `SpecError` if such rows are no records. As in Spark, other columns are left out. */
export function rowEncoder(schema: Schema, fixedTopic: string | undefined): (row: Row) => Outgoing {
  function column<Value>(name: string, types: readonly DataType[], ifMissing?: string): (row: Row) => Value | null {
    const [found, twin] = schema.filter((field) => sameName(field.name, name));
    if (twin) throw new SpecError(`The rows have two columns named "${name}".`);
    if (!found && ifMissing) throw new SpecError(`A Kafka sink needs the column "${name}".`, { hint: ifMissing });
    if (!found) return () => null;
    const allowed = types.map(typeName);
    if (!allowed.includes(typeName(found.type))) {
      throw new SpecError(`The column "${name}" is ${typeName(found.type)}, but Kafka needs ${allowed.join(' or ')}.`, {
        hint: 'Convert it in a step.',
      });
    }
    const index = schema.indexOf(found);
    return (row) => row[index] as Value | null;
  }

  const payloadOf = column<string | Uint8Array>(
    'value',
    [STRING, BINARY],
    'Make one, as in to_json(struct(*)) AS value.',
  );
  const keyOf = column<string | Uint8Array>('key', [STRING, BINARY]);
  const topicOf = fixedTopic ? () => fixedTopic : column<string>('topic', [STRING], 'Or give the sink a "topic".');
  const partitionOf = column<number>('partition', [INT]);
  const headersOf = column<readonly Header[]>('headers', [HEADERS]);
  return (row) => {
    const [topic, partition, headers] = [topicOf(row), partitionOf(row), headersOf(row) ?? []];
    if (topic === null || !TOPIC_NAME.test(topic))
      throw new RunError(`A row has the topic ${topic === null ? 'NULL' : `"${topic}"`}, which is no topic's name.`);
    if (partition !== null && partition < 0) throw new RunError(`A row has the negative partition ${partition}.`);
    if (headers.some((header) => typeof header?.[0] !== 'string')) throw new RunError('A header has no key.');
    return { topic, partition: partition ?? -1, content: encodeContent(keyOf(row), payloadOf(row), headers) };
  };
}
