// The one place that infers what a connector means from the methods that it has and from the text that it shows.
import { resolve, sep } from 'node:path';
import { RunError, SpecError } from '../errors.ts';
import type { Connector, ConnectorContext } from './connector.ts';
import type { Doubt } from './faults.ts';
import type { Feed } from './feed.ts';
import type * as released from './released.ts';
import type { SaveMode } from './save-mode.ts';
import type { ScanRequest, SourceScan, Split } from './scan.ts';
import type { Publishing, Sink, TargetSink } from './sink.ts';
import type { OpenedSource, Rejects, Source } from './source.ts';
import { pathTarget, type Target } from './target.ts';

/** Takes a connector of either shape. Which one it has shows only in what it opens. */
export function adaptConnector(connector: Connector | released.Connector): Connector {
  const { source, sink } = connector;
  return overriding(connector, {
    source:
      source &&
      overriding(source, {
        open: async (options: unknown, context: ConnectorContext) =>
          adaptSource(await source.open(options, context), context),
      }),
    sink:
      sink &&
      overriding(sink, {
        async open(options: unknown, context: ConnectorContext) {
          const withResumed: released.ConnectorContext = { ...context, resumed: context.stagedUnder?.settings };
          const opened = await sink.open(options, withResumed);
          return 'publishing' in opened ? opened : adaptSink(opened, context);
        },
      }),
  });
}

/** A spread would lose the methods and getters of a class, and another `this` would lose its private fields. */
function overriding<Base extends object, Own extends object>(base: Base, own: Own): Omit<Base, keyof Own> & Own {
  const get = (_: Own, key: string | symbol) => {
    if (Object.hasOwn(own, key)) return Reflect.get(own, key);
    const value = Reflect.get(base, key);
    return typeof value === 'function' ? value.bind(base) : value;
  };
  return new Proxy(own, { get }) as Omit<Base, keyof Own> & Own;
}

function adaptSource(
  source: OpenedSource | released.Source | released.InlineSource,
  context: ConnectorContext,
): OpenedSource {
  if (isCurrent(source)) return source;
  const feed = source.feed && adaptFeed(source.feed, context);
  if ('relation' in source) return { kind: 'relation', relation: source.relation, feed };
  if ('modelFiles' in source) return { kind: 'model', files: source.modelFiles, feed };
  if (!('schema' in source))
    return { kind: 'elements', elements: source.elements, partitions: source.partitions, feed };
  const own: Pick<Source, 'kind' | 'feed' | 'scan' | 'targets' | 'inference' | 'increments' | 'rejects'> = {
    kind: 'scanned',
    feed,
    scan: (request) => scanOf(source, request, context),
    targets: async () => [targetOf(source.location, context)],
    inference: source.reconsider && {
      get guessed() {
        return source.guessed ?? false;
      },
      reconsider: (doubt) => source.reconsider!(failureOf(doubt)),
    },
    increments: source.takenFiles && { takenFiles: (scans) => source.takenFiles!(scans) },
    get rejects() {
      return source.rejects && adaptRejects(source.rejects, context);
    },
  };
  return overriding(source, own);
}

/** A released source may have a `kind` of its own. */
function isCurrent(source: object): source is OpenedSource {
  if ('schema' in source) return 'scan' in source && 'kind' in source && source.kind === 'scanned';
  return 'kind' in source && ['relation', 'elements', 'model'].includes(source.kind as string);
}

function adaptFeed(feed: released.Feed, context: ConnectorContext): Feed<OpenedSource> {
  return overriding(feed, {
    async advance(after: unknown) {
      const advance = await feed.advance(after);
      return { ...advance, source: adaptSource(advance.source, context) };
    },
  });
}

function scanOf(source: released.Source, request: ScanRequest, { cluster }: ConnectorContext): SourceScan {
  if (cluster && source.clusterQuery) return { kind: 'spark', query: () => source.clusterQuery!(request) };
  if (source.query) return { kind: 'duckdb', query: (database) => source.query!(request, database) };
  return {
    kind: 'splits',
    async splits() {
      const splits = await source.splits?.(request);
      if (splits?.every((split): split is Split => 'read' in split)) return splits;
      throw new RunError(`${source.location} gives no splits with a "read" method.`);
    },
  };
}

function failureOf(doubt: Doubt): Error {
  if (doubt.kind === 'unreadable') return doubt.failure;
  return new SpecError(doubt.kind === 'misfit' ? doubt.diagnostics : 'The schema is a guess.');
}

function adaptRejects(rejects: released.Rejects, context: ConnectorContext): Rejects {
  return overriding(rejects, {
    target: async () => targetOf(rejects.location, context),
    async isReadBy({ system, segments }: Target) {
      await rejects.checkApart([], [[system === 'file' ? '' : system, ...segments].join('/')]);
      return false;
    },
  });
}

/** A location is a URL, or else a path on this machine. */
function targetOf(location: string, { folder }: ConnectorContext): Target {
  const [, system, path] = /^(.*?:\/\/[^/]*)(.*)$/s.exec(location) ?? [];
  if (system === undefined) return pathTarget('file', resolve(folder, location).replaceAll(sep, '/'));
  return pathTarget(system === 'file://' ? 'file' : system, path!);
}

function adaptSink(sink: released.Sink, context: ConnectorContext): Sink {
  let skipping = false;
  const own: Omit<TargetSink, 'location' | 'describe' | 'stage' | 'cleanUp'> = {
    // Only a sink with `prepare` had a place that no other could share.
    target: sink.prepare ? targetOf(sink.location, context) : { system: 'sink', segments: [context.name] },
    get mode(): SaveMode {
      if (skipping) return 'ignore';
      if (sink.upserts) return 'upsert';
      return sink.describe().mode === 'overwrite' ? 'overwrite' : 'append';
    },
    get fingerprint() {
      return { version: 1, settings: sink.describe() };
    },
    accept: (schema) => void (schema ? sink.accept?.(schema) : sink.describe()),
    async prepare() {
      skipping = (await sink.prepare?.()) === 'skip';
      return skipping ? { kind: 'path', modes: [] } : undefined;
    },
    publishing: publishingOf(sink),
  };
  return overriding(sink, own);
}

function publishingOf(sink: released.Sink): Publishing {
  const commit = () => sink.commit();
  const rollBack = sink.rollBack?.bind(sink);
  if (!sink.resumable) return rollBack ? { kind: 'revocable', commit, rollBack } : { kind: 'once', commit };
  const isStaged = async () => (await sink.isStaged?.()) ?? true;
  return rollBack ? { kind: 'reversible', commit, rollBack, isStaged } : { kind: 'resumable', commit, isStaged };
}
