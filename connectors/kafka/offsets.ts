import { RunError, SpecError } from '../../core/kit.ts';
import type { Client } from './client.ts';
import { offsetMap, type SourceOptions } from './options.ts';
import type { Range } from './reader.ts';
import { nameOf, type Topic } from './requests.ts';

/** A place in each topic. A stream's checkpoint holds it. */
export type Position = readonly TopicPosition[];

export interface TopicPosition {
  readonly topic: string;
  readonly id: string;
  /** By partition, the next to read. */
  readonly offsets: readonly number[];
}

type OffsetKey = 'startingOffsets' | 'endingOffsets';

/** What the spec asks for: one offset for all partitions, or one for each. */
export interface Wanted {
  readonly key: OffsetKey;
  readonly offsets: number | Readonly<Record<string, Readonly<Record<string, number>>>>;
}

export const [EARLIEST, LATEST] = [-2, -1];

export function wantedOf(options: SourceOptions, key: OffsetKey, topics: readonly string[], usual: number): Wanted {
  const given = options[key];
  if (given === undefined) return { key, offsets: usual };
  const word = typeof given === 'string' && given.trim().toLowerCase();
  if (word === 'earliest' || word === 'latest') return { key, offsets: word === 'earliest' ? EARLIEST : LATEST };
  const { data: offsets } = offsetMap.safeParse(typeof given === 'string' ? parseJson(given) : given);
  const entries = Object.values(offsets ?? {}).flatMap((partitions) => Object.entries(partitions));
  if (!offsets || entries.some(([partition, offset]) => !/^(0|[1-9]\d*)$/.test(partition) || offset < EARLIEST)) {
    throw new SpecError(`"${key}" must be earliest, latest, or an offset for each partition.`, {
      hint: `As in {${topics[0]}: {0: 23, 1: -2}}, where -2 is the earliest and -1 the latest.`,
    });
  }
  const [named, read] = [Object.keys(offsets).sort().join(', '), topics.join(', ')];
  if (named !== read) throw new SpecError(`"${key}" names the topics [${named}], but the source reads [${read}].`);
  return { key, offsets };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export const mentions = ({ offsets }: Wanted, offset: number): boolean =>
  typeof offsets === 'number' ? offsets === offset : Object.values(offsets).flatMap(Object.values).includes(offset);

/** A topic, and where its committed records end. */
export type SurveyedTopic = TopicPosition & { readonly found: Topic };

export function survey(client: Client, topics: readonly string[]): Promise<SurveyedTopic[]> {
  return Promise.all(
    topics.map(async (topic) => {
      const found = await client.find(topic);
      if (!found) throw new RunError(`The topic "${topic}" does not exist at ${client.endpoint.location}.`);
      return { topic, id: found.id, offsets: await client.offsets(found, 'stable'), found };
    }),
  );
}

export function resolve(client: Client, { key, offsets }: Wanted, ends: readonly SurveyedTopic[]): Promise<Position> {
  return Promise.all(
    ends.map(async ({ topic, id, offsets: latest, found }) => {
      const given = typeof offsets === 'number' ? { ...latest.map(() => offsets) } : offsets[topic]!;
      const asked = Object.values<number>(given as Record<string, number>);
      if (Object.keys(given).join() !== Object.keys(latest).join()) {
        throw new RunError(`"${key}" must name each partition of "${topic}", which are 0 to ${latest.length - 1}.`, {
          hint: 'Give -2 for the earliest offset, and -1 for the latest.',
        });
      }
      const [earliest, last] = await Promise.all([client.offsets(found, 'start'), client.offsets(found, 'end')]);
      const resolved = asked.map((offset, partition) => {
        if (offset < 0) return (offset === EARLIEST ? earliest : latest)[partition]!;
        const limit = (key === 'endingOffsets' ? latest : last)[partition]!;
        if (offset <= limit) return offset;
        throw new RunError(`"${key}" gives ${offset} for ${nameOf(topic, partition)}, which ends at ${limit}.`);
      });
      return { topic, id, offsets: resolved };
    }),
  );
}

/** One for each partition of `until`. A partition that `from` lacks is new, and is read from its very start. */
export const rangesBetween = (from: Position, until: Position): Range[] =>
  until.flatMap(({ topic, offsets }, index) =>
    offsets.map((end, partition) => ({ topic, partition, from: from[index]!.offsets[partition] ?? 0, until: end })),
  );

/** Shares a limit as Spark does: in proportion to the backlogs, rounded down, but at least one offset for each. */
export function limited(ranges: readonly Range[], limit: number): Range[] {
  const total = ranges.reduce((sum, { from, until }) => sum + until - from, 0);
  return ranges.map((range) => {
    const backlog = range.until - range.from;
    const share = Math.max(Math.floor(limit * (backlog / total)), 1);
    return backlog === 0 ? range : { ...range, until: range.from + Math.min(share, backlog) };
  });
}
