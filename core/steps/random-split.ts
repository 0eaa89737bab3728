import * as z from 'zod';
import { sum } from '../models/linear-algebra.ts';
import { project } from '../sql/analyser/frame.ts';
import { columnsOf } from '../sql/analyser/index.ts';
import { newColumn } from '../sql/expression.ts';
import { queryOver, shownAs } from '../sql/formula.ts';
import { columnNames } from '../sql/spark/syntax.ts';
import { defineStep } from './step.ts';

const EXACT_TIMES = `map('timestampFormat', 'yyyy-MM-dd HH:mm:ss.SSSSSSXXX', 'timestampNTZFormat', 'yyyy-MM-dd HH:mm:ss.SSSSSS')`;

/** Where a share of all MD5 digests ends, as text that sorts with them. */
const boundary = (share: number) =>
  share >= 1
    ? 'g'
    : Math.floor(share * 16 ** 12)
        .toString(16)
        .padStart(12, '0');

export const randomSplit = defineStep({
  name: 'randomSplit',
  summary:
    'Keeps one of several random parts. With the same weights and seed, each row is in exactly one, however the rows are ordered or partitioned.',
  argument: z
    .strictObject({
      weights: z
        .array(z.number().nonnegative())
        .refine((weights) => sum(weights) > 0, 'Give a weight above 0.')
        .describe('The sizes of the parts, relative to each other.'),
      seed: z.int().default(0).describe('Another seed gives other parts.'),
      take: z.int32().nonnegative().describe('Which part to keep, counted from 0.'),
    })
    .refine(
      ({ weights, take }) => take < weights.length,
      '"take" counts from 0, so it must be below the number of weights.',
    ),
  example: 'randomSplit: {weights: [0.8, 0.2], seed: 42, take: 0}',
  plan(input, { weights, seed, take }, context) {
    const all = columnNames(input.attributes.length).join(', ');
    const [from, to] = [take, take + 1].map((parts) => boundary(sum(weights.slice(0, parts)) / sum(weights)));
    // A row's lot comes from its values. Equal rows are numbered, so that they need not stay together.
    const digests = `SELECT *, md5(to_json(struct(${all}), ${EXACT_TIMES})) AS digest FROM this`;
    const lots = `SELECT *, md5(concat(digest, '${seed} ', row_number() OVER (PARTITION BY digest ORDER BY digest))) AS lot FROM (${digests})`;
    const text = `SELECT ${all} FROM (${lots}) WHERE lot >= '${from}' AND lot < '${to}'`;
    const part = queryOver(text, input.relation, columnsOf(input), context);
    const attributes = input.attributes.map(({ column, qualifier }) => ({ column: newColumn(column), qualifier }));
    const items = columnsOf(part).map((value, index) => ({ column: attributes[index]!.column, value }));
    const summary = `part ${take} of ${weights.join(' : ')}, seed ${seed}`;
    return shownAs('randomSplit', summary, { relation: project(part.relation, items), attributes, hidden: [] });
  },
});
