import { messageOf, RunError, SpecError } from '../../errors.ts';
import { ByteReader, ByteWriter } from '../avro/bytes.ts';
import { type Decoder, decoderOf } from '../avro/decoders.ts';
import { type Encoder, encoderOf } from '../avro/encoders.ts';
import { type AvroType, parseAvroSchema } from '../avro/schema.ts';
import { constantOf } from '../constant.ts';
import type { Datum, Row } from '../datum.ts';
import type { Expression } from '../expression.ts';
import { BINARY, containsType } from '../types.ts';
import type { CallSite, Family } from './definition.ts';
import { ANY, byScript, define, exactly, optional } from './signature.ts';
import { TextOptions } from './text-options.ts';

function schemaArgument(site: CallSite, arg: Expression): AvroType {
  const json = constantOf(arg)?.value;
  if (typeof json !== 'string')
    site.reject(
      'DATATYPE_MISMATCH.TYPE_CHECK_FAILURE_WITH_HINT',
      `The schema of ${site.name} must be a constant string.`,
    );
  try {
    return parseAvroSchema(json);
  } catch (error) {
    return site.reject('INVALID_SCHEMA.PARSE_ERROR', `${site.name} cannot run, because ${messageOf(error)}.`);
  }
}

const obstacleIn = ({ obstacle, children = [] }: Omit<Decoder, 'read'>): string | undefined =>
  obstacle ?? children.map(obstacleIn).find(Boolean);

const fromAvro = define(
  [exactly(BINARY), ANY, optional(ANY)],
  ([message, schema, map], site) => {
    const decoder = decoderOf(schemaArgument(site, schema), false);
    const { type, read } = decoder;
    const obstacle = obstacleIn(decoder) ?? (containsType(type, ({ kind }) => kind === 'void') && 'the type "null"');
    if (obstacle) site.refuse(`from_avro of ${obstacle}`);
    const options = new TextOptions(site, map?.type.kind === 'void' ? undefined : map);
    const isPermissive = options.text('mode', /^(?:permissive|failfast)$/i)?.toLowerCase() === 'permissive';
    options.refuseOthers();
    const blank = type.kind === 'struct' ? type.fields.map(() => null) : null;
    const { lower } = byScript([message], type, (bytes: Uint8Array) => {
      try {
        return read(new ByteReader(Buffer.from(bytes)));
      } catch (cause) {
        if (isPermissive) return blank;
        throw new RunError(`from_avro met a message that does not fit its schema: ${messageOf(cause)}.`, {
          errorClass: 'MALFORMED_AVRO_MESSAGE',
          hint: "With map('mode', 'PERMISSIVE'), such a message gives NULLs.",
        });
      }
    });
    return { type, lower: ([bytes], emit) => lower([bytes!], emit) };
  },
  { scripted: true },
);

/** Spark puts a map's entries in a `java.util.HashMap`, whose order shows in the bytes. */
function inHashOrder(entries: readonly Row[]): Row[] {
  const buckets = 2 ** Math.ceil(Math.log2(Math.max(1, entries.length / 0.75)));
  function bucketOf([key]: Row): number {
    const hash = (key as string).split('').reduce((sum, unit) => (Math.imul(sum, 31) + unit.charCodeAt(0)) | 0, 0);
    return (hash ^ (hash >>> 16)) & (buckets - 1);
  }
  return entries.toSorted((first, second) => bucketOf(first) - bucketOf(second));
}

const toAvro = define(
  [ANY, optional(ANY)],
  ([value, schema], site) => {
    // Spark's own schema, and so the bytes, depend on which parts it knows never to be NULL.
    if (!schema || schema.type.kind === 'void') return site.refuse('to_avro without a schema');
    const avro = schemaArgument(site, schema);
    let write: Encoder;
    try {
      write = encoderOf(avro, value.type, { path: 'value', orderEntries: inHashOrder });
    } catch (error) {
      if (!(error instanceof SpecError)) throw error;
      return site.reject(error.diagnostics[0]!.errorClass!, error.diagnostics[0]!.message);
    }
    const { lower } = byScript([value], BINARY, (datum: Datum) => {
      const writer = new ByteWriter();
      write(writer, datum);
      return writer.take();
    });
    return { type: BINARY, lower: ([sql], emit) => lower([sql!], emit) };
  },
  { scripted: true },
);

export const avro: Family = { from_avro: fromAvro, to_avro: toAvro };
