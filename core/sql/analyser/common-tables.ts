import type * as ast from '../ast.ts';
import { isPlaced, newColumn, newId } from '../expression.ts';
import { type Relation, viewOf } from '../relation.ts';
import { sameType, typeName } from '../types.ts';
import { expressionsOf, inputsOf } from '../walk.ts';
import { aliased, columnsOf, type Frame, frameOf, frameOver, relationOf, repeatingAs } from './frame.ts';
import { renamed } from './from.ts';
import { sameName } from './names.ts';
import { analyseBody } from './query-body.ts';
import { fail, type LocalTable, originOf, refuse, type Scope, watchingOuterUses } from './scope.ts';
import { combine, converted, widerTypes } from './set-operations.ts';

/** Spark's `spark.sql.cteRecursionLevelLimit`. */
const MAX_DEPTH = 100;

/** Spark gives each level another seed. */
const drawsBySeed = (relation: Relation): boolean =>
  expressionsOf(relation).some(isPlaced) || inputsOf(relation).some(drawsBySeed);

const adding = (scope: Scope, table: LocalTable): Scope => ({ ...scope, tables: [table, ...scope.tables] });

export function withCommonTables({ recursive, tables }: NonNullable<ast.Query['with']>, outerScope: Scope): Scope {
  return tables.reduce((scope, table, index) => {
    const { name } = table;
    if (tables.slice(0, index).some((earlier) => sameName(earlier.name.text, name.text))) {
      fail(originOf(scope, name), 'DUPLICATED_CTE_NAMES', `WITH defines "${name.text}" twice.`);
    }
    return adding(scope, define(table, recursive, scope));
  }, outerScope);
}

function define(table: ast.CommonTable, recursive: boolean, scope: Scope): LocalTable {
  const name = table.name.text;
  const analyse = () =>
    renamed(
      recursive ? analyseRecursive(table, scope) : scope.resolver.query(table.query, scope),
      table.columns,
      scope,
    );
  const [frame, outerUses] = watchingOuterUses(scope, analyse);
  // A view stands by itself, so a CTE that depends on its surroundings is analysed afresh at each use.
  if (outerUses.length > 0) return { name, read: () => aliased(analyse(), name) };
  const view = viewOf(name, relationOf(frame));
  return { name, read: () => repeatingAs(frame, frameOf(view, name)) };
}

function analyseRecursive(table: ast.CommonTable, outerScope: Scope): Frame {
  const name = table.name.text;
  const misplaced = (at: number): never =>
    fail(
      originOf(outerScope, { at }),
      'INVALID_RECURSIVE_REFERENCE.PLACE',
      `"${name}" can read itself only on the right of its UNION ALL.`,
    );

  function analyseUnion(body: ast.QueryBody, scope: Scope): Frame {
    if (body.kind === 'query') return scope.resolver.query(body, scope, analyseUnion);
    if (body.kind !== 'setOperation' || body.operator !== 'union') return analyseBody(body, scope);
    const origin = originOf(scope, body);
    const anchor = renamed(analyseBody(body.left, scope), table.columns, scope);
    const id = newId();
    let reads = 0;
    function read(at: number): Frame {
      const use = originOf(scope, { at });
      reads++;
      scope.uses.push({ id, origin: use });
      return frameOver({ kind: 'recursion', id, columns: columnsOf(anchor).map(newColumn) }, name);
    }
    // A WITH of the body's own may have taken the name.
    const isShadowed = scope.tables.find((each) => sameName(each.name, name))!.read !== misplaced;
    const step = analyseBody(body.right, isShadowed ? scope : adding(scope, { name, read }));
    if (reads === 0) return combine('union', body.all, anchor, step, origin, scope.environment);
    if (!body.all) fail(origin, 'UNION_NOT_SUPPORTED_IN_RECURSIVE_CTE', 'A recursive CTE needs UNION ALL.');
    if (!scope.environment.spark && drawsBySeed(step.relation))
      refuse(origin, 'a seeded random function in a recursion');

    const types = widerTypes('union', anchor, step, origin, scope.environment);
    const columns = columnsOf(anchor).map(newColumn);
    const narrow = columns.findIndex(({ type }, index) => !sameType(type, types[index]!));
    if (narrow >= 0) {
      const [column, wider] = [columns[narrow]!, typeName(types[narrow]!)];
      const message = `"${column.name}" starts as ${typeName(column.type)}, but later rounds need ${wider}.`;
      fail(origin, 'CANNOT_MERGE_INCOMPATIBLE_DATA_TYPE', message, `Cast its first value to ${wider}.`);
    }
    const sides = { anchor: relationOf(anchor), step: converted(relationOf(step), types) };
    return frameOver({ kind: 'recursive', id, ...sides, columns, maxDepth: table.maxDepth ?? MAX_DEPTH });
  }

  return outerScope.resolver.query(table.query, adding(outerScope, { name, read: misplaced }), analyseUnion);
}
