import { hasTarget, type TargetSink } from '../connector/sink.ts';
import type { OpenedSource, Rejects, Source } from '../connector/source.ts';
import { overlap } from '../connector/target.ts';
import { SpecError } from '../errors.ts';
import type { Delivery, Publication } from './publication.ts';
import type { Session } from './session.ts';

export interface RejectsReport {
  readonly rejected: number;
  /** Where the rejected rows are. */
  readonly rejects: string;
}

type Sources = ReadonlyMap<string, OpenedSource>;

function rejectsOf(sources: Sources): [name: string, rejects: Rejects][] {
  return [...sources].flatMap(([name, source]) =>
    source.kind === 'scanned' && source.rejects ? [[name, source.rejects]] : [],
  );
}

/** The sources that have `rejects` and were read. */
export function rejectsReports(sources: Sources): [name: string, report: RejectsReport][] {
  return rejectsOf(sources)
    .filter(([, { complete, overflowed }]) => complete || overflowed)
    .map(([name, { count, location }]) => [name, { rejected: count, rejects: location }]);
}

/** Delivers a run. Rejected rows are kept before any sink is published, and also when their limit fails the run. */
export async function deliverKeepingRejects(session: Session, plan: () => Promise<Delivery>): Promise<Publication> {
  const keep = async (when: 'complete' | 'overflowed') => {
    for (const [, rejects] of rejectsOf(session.sources)) if (rejects[when]) await rejects.keep();
  };
  try {
    return await session.deliver(async () => {
      const delivery = await plan();
      await checkPlaces(session.sources, delivery);
      const keeping = { datasets: [], inspect: () => keep('complete').then(() => []) };
      return { ...delivery, gates: [...(delivery.gates ?? []), keeping] };
    });
  } catch (error) {
    await keep('overflowed');
    throw error;
  }
}

/** A rejects file must not lie where the job writes anything else, or where another source would read it. */
async function checkPlaces(sources: Sources, { sinks }: Delivery): Promise<void> {
  const written: Pick<TargetSink, 'location' | 'target'>[] = sinks.map(({ sink }) => sink).filter(hasTarget);
  for (const [name, rejects] of rejectsOf(sources)) {
    const { location } = rejects;
    const target = await rejects.target();
    const clash = written.find((other) => overlap(other.target, target));
    if (clash) {
      throw new SpecError(`The rejects file ${location} clashes with ${clash.location}, which the job also writes.`, {
        hint: 'Give `rejects` a path of its own.',
      });
    }
    written.push({ location, target });
    for (const [other, source] of sources)
      if (other !== name && source.kind === 'scanned') await checkUnread(rejects, source);
  }
}

async function checkUnread(rejects: Rejects, source: Source): Promise<void> {
  for (const target of (await source.targets?.()) ?? []) {
    if (!(await rejects.isReadBy(target))) continue;
    throw new SpecError(`The rejects file ${rejects.location} would be read as data of ${source.location}.`, {
      hint: 'Put it in another folder, or start its name with _.',
    });
  }
}
