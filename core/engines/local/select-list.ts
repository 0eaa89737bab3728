import { outputOf, type Relation } from '../../sql/relation.ts';
import { columnName } from './emitter.ts';

/** SQL has no relation without columns, so one stands in. */
export const selectList = (items: readonly string[]): string =>
  items.length > 0 ? items.join(', ') : 'true AS nothing';

export const namesOf = (relation: Relation): string[] => outputOf(relation).map(columnName);
