import type { Datum } from '../../../core/kit.ts';
import {
  cellReader,
  type DataType,
  DOUBLE,
  datumText,
  FLOAT,
  formatDecimal,
  formatTimestamp,
  isIntegral,
  isValid,
  microsOfDays,
  type Reader,
  RunError,
  TIMESTAMP,
  unpackBlock,
} from '../../../core/kit.ts';
import { Clock, isInCalendar } from '../../clock.ts';
import type { TableColumn } from '../base/dialect.ts';
import { exactDatum, unscaledAt } from '../base/exact.ts';
import type { Endpoint } from './endpoint.ts';
import { LineBuffer } from './line-buffer.ts';
import { Shortcut } from './shortcuts.ts';

/** Gives a field's text, or nothing if the column would change the value. */
type FieldEncoder = (datum: Datum) => string | undefined;

const BYTE_TYPES = /^(?:bit|(?:var)?binary|\w*blob|geom\w+|(?:multi)?(?:point|linestring|polygon))\b/;
const [TAB, NEWLINE, BACKSLASH, LETTER_N] = [0x09, 0x0a, 0x5c, 0x4e];

/** Such a column's fields are hexadecimal, since the rest of a line is UTF-8. */
export const holdsBytes = ({ type }: TableColumn): boolean => BYTE_TYPES.test(type);

/**
 * Turns a block into lines of tab-separated fields. The server warns of a value that is too long or too large, but
 * rounds fractions and pads or trims text without a word, so those are refused here.
 */
export function rowEncoder(columns: readonly TableColumn[], types: readonly DataType[], endpoint: Endpoint) {
  const encoders = columns.map((column, index) => fieldEncoder(column, types[index]!, endpoint.timeZone));
  const lines = new LineBuffer();
  const { isUtc } = new Clock(endpoint.timeZone);
  const shortcuts = columns.map((column, index) => new Shortcut(column.type, types[index]!, isUtc, lines));

  function misfit(index: number, datum: Datum): RunError {
    const { name, type } = columns[index]!;
    const value =
      datum === null ? 'NULL' : JSON.stringify(datumText(datum, types[index]!, endpoint.timeZone).slice(0, 80));
    return new RunError(`${endpoint.location} cannot hold the value ${value} in the column "${name}" (${type}).`, {
      hint:
        datum === null
          ? 'The column is NOT NULL, or part of the key.'
          : 'Widen the column, or convert the value in a step.',
    });
  }

  function writeValue(index: number, datum: Datum): void {
    const field = encoders[index]!(datum);
    if (field === undefined) throw misfit(index, datum);
    lines.addText(field);
  }

  return (block: Uint8Array): { lines: Buffer; count: number } => {
    const { columns: cells, length } = unpackBlock(block);
    const readers: Reader<Datum>[] = [];
    for (const [index, shortcut] of shortcuts.entries()) shortcut.moveTo(cells[index]!);
    for (let row = 0; row < length; row++) {
      for (let index = 0; index < cells.length; index++) {
        if (!isValid(cells[index]!.validity, row)) {
          if (!columns[index]!.takesNull) throw misfit(index, null);
          lines.addByte(BACKSLASH);
          lines.addByte(LETTER_N);
        } else if (!shortcuts[index]!.write(row)) {
          readers[index] ??= cellReader(cells[index]!, types[index]!);
          writeValue(index, readers[index]!(row));
        }
        lines.addByte(index === cells.length - 1 ? NEWLINE : TAB);
      }
    }
    return { lines: lines.take(), count: length };
  };
}

function fieldEncoder(column: TableColumn, type: DataType, timeZone: string): FieldEncoder {
  const [, base = '', first, second] = /^(\w+)(?:\((\d+)(?:,(\d+))?\))?/.exec(column.type)!;
  const [size, scale] = [first, second].map((digits) => (digits === undefined ? undefined : Number(digits)));
  const text = (datum: Datum) => datumText(datum, type, timeZone);
  const number = type.kind === 'boolean' ? (datum: Datum) => (datum ? '1' : '0') : isIntegral(type) ? String : text;

  if (base === 'bit' && type.kind !== 'binary') {
    return (datum) => {
      const whole = type.kind === 'boolean' ? Number(datum) : unscaledAt(number(datum), 0);
      return whole === undefined || whole < 0 ? undefined : whole.toString(16).padStart(2, '0');
    };
  }
  if (holdsBytes(column)) {
    return (datum) => {
      const bytes = type.kind === 'binary' ? Buffer.from(datum as Uint8Array) : Buffer.from(text(datum));
      return base === 'binary' && bytes.length !== size ? undefined : bytes.toString('hex');
    };
  }
  if (/^(?:tiny|small|medium|big)?int$|^decimal$/.test(base)) {
    const digits = scale ?? 0;
    if (isIntegral(type) || type.kind === 'boolean' || (type.kind === 'decimal' && type.scale <= digits)) return number;
    return (datum) => {
      const unscaled = unscaledAt(text(datum), digits);
      return unscaled === undefined ? undefined : formatDecimal(unscaled, digits);
    };
  }
  switch (base) {
    case 'float':
    case 'double':
      return (datum) => {
        const fits = type.kind === base || type.kind === 'float';
        const value = fits ? datum : exactDatum(number(datum), base === 'float' ? FLOAT : DOUBLE, timeZone);
        if (!Number.isFinite(value)) return undefined;
        return scale === undefined || unscaledAt(number(datum), scale) !== undefined ? String(value) : undefined;
      };
    case 'date':
    case 'datetime':
    case 'timestamp':
      return dateEncoder(base, size ?? 0, type, timeZone);
    case 'year':
      return (datum) => /^(\d{4})(?:-01-01)?$/.exec(text(datum))?.[1];
    case 'time':
      return (datum) => {
        const [, clock, fraction = ''] =
          /^(?:1970-01-01 )?(-?\d+:\d\d(?::\d\d)?)(?:\.(\d*?)0*)?$/.exec(text(datum)) ?? [];
        return clock && fraction.length <= (size ?? 0) ? clock + (fraction && `.${fraction}`) : undefined;
      };
    default:
      return textEncoder(base, column, type, text);
  }
}

const JSON_TOKEN = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;

/** MySQL's JSON keeps a number as an integer of 64 bits or else as a double, and rounds without a word. */
function hasInexactNumber(json: string): boolean {
  if (!/[\d.]{16}|\d[eE]/.test(json)) return false;
  const isInteger = (number: string) =>
    /^-?\d+$/.test(number) && BigInt(number) >= -(2n ** 63n) && BigInt(number) < 2n ** 64n;
  return (json.match(JSON_TOKEN) ?? []).some(
    (token) => token[0] !== '"' && !isInteger(token) && exactDatum(token, DOUBLE, 'UTC') === undefined,
  );
}

function textEncoder(base: string, column: TableColumn, type: DataType, text: (datum: Datum) => string): FieldEncoder {
  const listed = [...column.type.matchAll(/'((?:[^']|'')*)'/g)];
  const members = new Set(listed.map(([, member]) => member!.replaceAll("''", "'").replaceAll('\\\\', '\\')));
  return (datum) => {
    const value = type.kind === 'string' ? (datum as string) : text(datum);
    if (type.kind === 'binary' && !Buffer.from(value).equals(datum as Uint8Array)) return undefined;
    if (base === 'char' && value.endsWith(' ')) return undefined;
    if (base === 'json' && hasInexactNumber(value)) return undefined;
    // The server would take a number for a position, and another case for the member's own.
    if (base === 'enum' && !members.has(value)) return undefined;
    if (base === 'set' && value && !value.split(',').every((member) => members.has(member))) return undefined;
    return value;
  };
}

function dateEncoder(base: string, digits: number, type: DataType, timeZone: string): FieldEncoder {
  const clock = new Clock(timeZone);
  const step = base === 'date' ? microsOfDays(1) : 10n ** BigInt(6 - digits);
  // The session's zone is UTC, so a TIMESTAMP is sent as an instant.
  const fromInstant = (micros: bigint) => (base === 'timestamp' || clock.isUtc ? micros : clock.local(micros));
  const fromLocal = (micros: bigint) => (base === 'timestamp' ? clock.instant(micros) : micros);
  const microsOf = (datum: Datum): bigint | undefined => {
    if (type.kind === 'timestamp') return fromInstant(datum as bigint);
    if (type.kind === 'timestamp_ntz') return fromLocal(datum as bigint);
    if (type.kind === 'date') return fromLocal(microsOfDays(datum as number));
    const instant = type.kind === 'string' ? exactDatum(datum as string, TIMESTAMP, timeZone) : undefined;
    return instant === undefined ? undefined : fromInstant(instant as bigint);
  };
  return (datum) => {
    const micros = microsOf(datum);
    if (micros === undefined || !isInCalendar(micros) || micros % step !== 0n) return undefined;
    return formatTimestamp(micros).slice(0, base === 'date' ? 10 : undefined);
  };
}
