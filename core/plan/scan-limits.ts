import type { Relation, Scan } from '../sql/relation.ts';
import { inputsOf } from '../sql/walk.ts';

/** The scans of which a relation uses only so many of the first rows. */
export function scanLimits(relation: Relation, limit?: number): [Scan, number][] {
  if (relation.kind === 'scan') return limit === undefined ? [] : [[relation, limit]];
  if (relation.kind === 'project') return scanLimits(relation.input, limit);
  const own =
    relation.kind === 'limit' && relation.count !== undefined ? relation.count + (relation.offset ?? 0) : undefined;
  return inputsOf(relation).flatMap((input) => scanLimits(input, own));
}
