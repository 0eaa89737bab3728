import { castNamedMoment } from '../casts/named-moment.ts';
import { explicitCast } from '../coercion.ts';
import {
  BIGINT,
  BINARY,
  BOOLEAN,
  DATE,
  type DataType,
  DOUBLE,
  decimal,
  FLOAT,
  INT,
  SMALLINT,
  STRING,
  TIMESTAMP,
  TINYINT,
} from '../types.ts';
import type { Family } from './definition.ts';
import { ANY, define } from './signature.ts';

const castTo = (type: DataType) =>
  define(
    [ANY],
    ([value], site) =>
      castNamedMoment(value, type, site) ?? explicitCast(value, type, { safe: false, nonAnsi: site.nonAnsi }),
  );

/** Each of these is another way to write CAST. */
export const conversion: Family = {
  boolean: castTo(BOOLEAN),
  tinyint: castTo(TINYINT),
  smallint: castTo(SMALLINT),
  int: castTo(INT),
  bigint: castTo(BIGINT),
  float: castTo(FLOAT),
  double: castTo(DOUBLE),
  decimal: castTo(decimal(10, 0)),
  string: castTo(STRING),
  binary: castTo(BINARY),
  date: castTo(DATE),
  timestamp: castTo(TIMESTAMP),
};
