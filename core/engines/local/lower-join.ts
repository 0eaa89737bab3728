import { type Expression, someExpression } from '../../sql/expression.ts';
import { type Join, type JoinKind, outputOf, type Relation } from '../../sql/relation.ts';
import { outerColumnsOf } from '../../sql/walk.ts';
import { columnName } from './emitter.ts';

/** What a join needs of the lowering of the query around it. */
export interface JoinSetting {
  /** Set within a subquery or a lateral table, whose relations may use the columns of the query around them. */
  readonly isNested: boolean;
  /** An item of FROM. */
  from(relation: Relation): string;
  query(relation: Relation): string;
  /** The same for the right side of a lateral join. */
  nestedQuery(relation: Relation): string;
  condition(condition: Expression): string;
  aliased(query: string): string;
  newName(): string;
}

const JOINS: Readonly<Record<JoinKind, string>> = {
  inner: 'JOIN',
  cross: 'JOIN',
  left: 'LEFT JOIN',
  right: 'RIGHT JOIN',
  full: 'FULL JOIN',
  semi: 'SEMI JOIN',
  anti: 'ANTI JOIN',
};

/** An item of FROM. */
export function lowerJoin(join: Join, setting: JoinSetting): string {
  const { how, left, right, condition, lateral } = join;
  const { from, aliased } = setting;
  if (lateral) {
    const inner = setting.nestedQuery(condition ? { kind: 'filter', input: right, condition } : right);
    return `(${from(left)} ${JOINS[how]} LATERAL ${aliased(inner)} ON true)`;
  }
  const isInner = JOINS[how] === 'JOIN';
  if (isInner && !condition) return `(${from(left)} CROSS JOIN ${from(right)})`;
  const on = condition ? setting.condition(condition) : 'true';
  const hasSubquery = condition && someExpression(condition, ({ kind }) => kind === 'subquery');
  if (!isInner && (hasSubquery || (setting.isNested && outerColumnsOf(join).length > 0)))
    return aliased(asSubqueries(join, on, setting));
  return `(${from(left)} ${JOINS[how]} ${from(right)} ON ${on})`;
}

/** Only DuckDB's inner joins take a subquery or an outer column. But a WHERE takes both, and ends up as a join too. */
function asSubqueries(join: Join, on: string, { query, aliased, newName }: JoinSetting): string {
  const select = `SELECT ${outputOf(join).map(columnName).join(', ') || 'true'}`;
  const matching = (side: string) => `SELECT * FROM ${aliased(side)} WHERE ${on}`;
  const keeping = (kept: string, other: string) =>
    `${select} FROM ${aliased(kept)} LEFT JOIN LATERAL ${aliased(matching(other))} ON true`;
  const [left, right] = [query(join.left), query(join.right)];
  if (join.how === 'left') return keeping(left, right);
  if (join.how === 'right') return keeping(right, left);
  if (join.how !== 'full')
    return `${select} FROM ${aliased(left)} WHERE ${join.how === 'anti' ? 'NOT ' : ''}EXISTS (${matching(right)})`;

  const [first, second] = [newName(), newName()];
  const padded = [...outputOf(join.left).map(() => 'NULL'), ...outputOf(join.right).map(columnName)];
  return `WITH ${first} AS MATERIALIZED (${left}), ${second} AS MATERIALIZED (${right})
    ${keeping(`FROM ${first}`, `FROM ${second}`)}
    UNION ALL SELECT ${padded.join(', ') || 'true'} FROM ${second} WHERE NOT EXISTS (${matching(`FROM ${first}`)})`;
}
