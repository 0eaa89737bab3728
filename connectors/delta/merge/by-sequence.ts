// Upserts with `sequenceBy`. The table and its memory give back the earlier events that can still matter. They are put
// in order with the new ones, and the rows of each key that has news are derived afresh.

import { BOOLEAN, type DataType, type Table } from '../../../core/kit.ts';
import type { Merge } from './by-key.ts';
import { type Change, changeBetween } from './change.ts';
import { comparable, listOf, sameKey, tieBreak } from './clauses.ts';
import type { Roles, Slot } from './roles.ts';

export interface SequencedChange {
  readonly table: Change;
  readonly memory: Change;
  /** The key and `seq` of each place in the sequence at which different events stand. */
  readonly ties: Table;
}

/**
 * The columns of a remembered event. `gone` marks a delete. In a history, any other event has the start of its `span`,
 * whether it `closes` that span, and its untracked values. The tracked ones are those of the span's row.
 */
export function memoryColumns(roles: Roles, sequence: DataType): Slot[] {
  const own = (id: string, type: DataType) => ({ id, name: `__tsspark_${id}`, type });
  const event = [...roles.key, own('seq', sequence), own('gone', BOOLEAN)];
  return roles.span ? [...event, own('span', sequence), own('closes', BOOLEAN), ...untracked(roles)] : event;
}

const untracked = ({ values, tracked }: Roles) => values.filter((column) => !tracked.includes(column));

/** Queries over `found` and `recalled`: what the table and its memory have for the keys of the events. */
interface Derivation {
  /** The earlier events, with the columns of the new ones. */
  readonly earlier: string;
  /** From `ordered`, which has one event for each key and `seq`. */
  readonly timeline: string;
  /** From `timeline`: the table's rows. */
  readonly rows: string;
  /** The condition under which an event of `timeline` cannot be told from those rows. */
  readonly remembered: string;
}

export async function mergeBySequence(
  { workspace, roles, events, target }: Merge,
  memory: { readonly columns: readonly Slot[]; readonly rows: Table },
): Promise<SequencedChange> {
  const { key, values, columns, span } = roles;
  const store = async (text: string, tables: Record<string, Table>) =>
    (await workspace.store(workspace.query(text, tables))).table;
  const withNews = (earlier: Table) =>
    store(`SELECT * FROM earlier a SEMI JOIN events b ON ${sameKey(roles)}`, { earlier, events });
  const [found, recalled] = [await withNews(target), await withNews(memory.rows)];

  const derivation = span ? history(roles, span) : latest(roles);
  const event = listOf([...key, ...values], 'seq', 'gone');
  const place = `(PARTITION BY ${listOf(key, 'seq')} ORDER BY ${tieBreak(roles)})`;
  const ranked = await store(
    `SELECT *, row_number() OVER ${place} AS turn, rank() OVER ${place} AS standing
     FROM (SELECT ${event} FROM events UNION ALL ${derivation.earlier})`,
    { events, found, recalled },
  );
  const timeline = await store(`WITH ordered AS (SELECT ${event} FROM ranked WHERE turn = 1) ${derivation.timeline}`, {
    ranked,
  });

  const rows = { before: found, after: workspace.query(derivation.rows, { timeline }) };
  const remembered = `SELECT ${listOf(memory.columns)} FROM timeline WHERE ${derivation.remembered}`;
  const memories = { before: recalled, after: workspace.query(remembered, { timeline }) };
  return {
    table: await changeBetween(workspace, rows, columns, span ? [...key, span.start] : key),
    memory: await changeBetween(workspace, memories, memory.columns, memory.columns.slice(0, key.length + 1)),
    ties: workspace.query(`SELECT ${listOf(key, 'seq')} FROM ranked WHERE standing > 1 AND seq IS NOT NULL`, {
      ranked,
    }),
  };
}

/** The select list of a delete of the key of the row `a`. */
const deleteAt = ({ key, values }: Roles, seq: string) =>
  [...key.map(({ id }) => `a.${id}`), ...values.map(() => 'NULL'), seq, 'true'].join(', ');

/** Type 1. A delete is remembered, and so is the sequence value of every row if the table has no column for it. */
function latest(roles: Roles): Derivation {
  const { key, values, columns, sequence } = roles;
  const own = [...key, ...values].map(({ id }) => `a.${id}`).join(', ');
  const shown = sequence
    ? `SELECT ${own}, a.${sequence.id}, false FROM found a`
    : `SELECT ${own}, b.seq, false FROM found a LEFT JOIN recalled b ON ${sameKey(roles)} AND NOT b.gone`;
  return {
    earlier: `${shown} UNION ALL
      SELECT ${deleteAt(roles, 'a.seq')} FROM recalled a ANTI JOIN found b ON ${sameKey(roles)} WHERE a.gone`,
    timeline: `SELECT * FROM (
      SELECT *, row_number() OVER (PARTITION BY ${listOf(key)} ORDER BY seq DESC) AS age FROM ordered
    ) WHERE age = 1`,
    rows: `SELECT ${listOf(columns)} FROM timeline WHERE NOT gone`,
    remembered: sequence ? 'gone' : 'true',
  };
}

/**
 * Type 2. A span's row has the values of its last event. Deletes are remembered, and so are the events of a span that
 * has several, since a late one may fall between them. They count only while their row is there, so that none brings
 * back what another program has deleted.
 */
function history(roles: Roles, { start, end }: NonNullable<Roles['span']>): Derivation {
  const { key, values, tracked, columns } = roles;
  const loose = untracked(roles);
  const recalledValue = (column: Slot) =>
    loose.includes(column) ? `IF(NOT b.closes, b.${column.id}, a.${column.id})` : `a.${column.id}`;
  const inOrder = `(PARTITION BY ${listOf(key)} ORDER BY seq)`;
  const unchanged = tracked.map(({ id, type }) => {
    const value = comparable(id, type);
    return `${value} <=> lag(${value}) OVER ${inOrder}`;
  });
  const continues = ['NOT gone', `NOT coalesce(lag(gone) OVER ${inOrder}, true)`, ...unchanged].join(' AND ');
  const shown = (column: Slot) => (column === start ? 'span' : column === end ? 'upcoming' : column.id);
  return {
    earlier: `
      SELECT ${[...key, ...values].map(recalledValue).join(', ')}, coalesce(b.seq, a.${start.id}), false
      FROM found a LEFT JOIN recalled b ON ${sameKey(roles)} AND a.${start.id} = b.span AND NOT b.gone
      UNION ALL SELECT ${deleteAt(roles, 'a.seq')} FROM recalled a WHERE a.gone
      UNION ALL SELECT ${deleteAt(roles, `a.${end.id}`)}
      FROM found a ANTI JOIN found b ON ${sameKey(roles)} AND a.${end.id} = b.${start.id} WHERE a.${end.id} IS NOT NULL`,
    timeline: `SELECT *,
        max(IF(opens, seq, NULL)) OVER (PARTITION BY ${listOf(key)} ORDER BY seq ROWS UNBOUNDED PRECEDING) AS span,
        coalesce(lead(opens) OVER ${inOrder}, true) AS closes,
        lead(seq) OVER ${inOrder} AS upcoming
      FROM (SELECT *, NOT (${continues}) AS opens FROM ordered)`,
    rows: `SELECT ${columns.map((column) => `${shown(column)} AS ${column.id}`).join(', ')}
      FROM timeline WHERE closes AND NOT gone`,
    remembered: 'gone OR NOT (opens AND closes)',
  };
}
