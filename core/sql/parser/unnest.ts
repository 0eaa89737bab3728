import type { Call, Expression } from '../ast.ts';
import { BIGINT, STRING } from '../types.ts';
import type { Cursor } from './cursor.ts';
import { call, literal } from './nodes.ts';

/** `UNNEST(a, b) WITH ORDINALITY` as the `inline` that it stands for. The shorter arrays are filled up with NULL. */
export function unnest(cursor: Cursor, { args, at }: Call): Call {
  if (args.length === 0) throw cursor.error('WRONG_NUM_ARGS.WITHOUT_SUGGESTION', 'unnest takes at least 1 array.', at);
  const [row, index] = [
    { text: 'row', at },
    { text: 'index', at },
  ];
  const fields: Expression[] = args.flatMap((_, position) => [
    literal(args.length === 1 ? 'col' : `col${position}`, STRING, at),
    { kind: 'reference', parts: [row, { text: String(position), at }], at },
  ]);
  if (cursor.accept('WITH', 'ORDINALITY'))
    fields.push(
      literal('ordinality', STRING, at),
      call('+', [{ kind: 'reference', parts: [index], at }, literal(1n, BIGINT, at)], at),
    );
  const zipped = call(
    'arrays_zip',
    args.map((arg) => call('coalesce', [arg, call('array', [], at)], arg.at)),
    at,
  );
  const each: Expression = { kind: 'lambda', parameters: [row, index], body: call('named_struct', fields, at), at };
  return call('inline', [call('transform', [zipped, each], at)], at);
}
