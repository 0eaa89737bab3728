import type { Row } from '../datum.ts';
import { lowerLeaves } from '../duckdb/leaves.ts';
import { literal } from '../expression.ts';
import { containsType, type DataType, isNested, mapLeaves, STRING, type StructType, typeName } from '../types.ts';
import { loadXmlParser } from '../xml/document.ts';
import { describeXml } from '../xml/inference.ts';
import { SPARK_XML_NAMING } from '../xml/names.ts';
import { xmlDatum } from '../xml/read.ts';
import { xmlPrinter } from '../xml/write.ts';
import type { CallSite, Family } from './definition.ts';
import { parseRecords, schemaArgument } from './record-parsing.ts';
import { ANY, define, exactly, optional, requireConstant, typesWhere } from './signature.ts';
import { TextOptions } from './text-options.ts';

function checkShape(site: CallSite, type: DataType): void {
  const isOdd = (inner: DataType) =>
    ['binary', 'variant', 'interval', 'yearMonth', 'dayTime'].includes(inner.kind) ||
    (inner.kind === 'array' && inner.element.kind === 'array') ||
    (inner.kind === 'map' && (inner.key.kind !== 'string' || isNested(inner.value))) ||
    (inner.kind === 'struct' && inner.fields.some((field) => field.name.startsWith('_') && isNested(field.type)));
  if (containsType(type, isOdd)) site.refuse(`${site.name} with ${typeName(type)}`);
}

const fromXml = define(
  [STRING, ANY, optional(ANY)],
  ([, schema, map], site) => {
    const type = schemaArgument(site, schema);
    if (type.kind !== 'struct') site.refuse('from_xml with a schema that is not a struct');
    checkShape(site, type);
    const options = new TextOptions(site, map);
    // Spark takes the root for the row, whatever this option names.
    options.text('rowTag');
    return parseRecords(site, type, options, (text, wanted, reading) => xmlDatum(text, wanted as StructType, reading), {
      prepare: loadXmlParser,
    });
  },
  { scripted: true },
);

const toXml = define(
  [typesWhere('a struct', ({ kind }) => kind === 'struct'), optional(ANY)],
  ([{ type }, map], site) => {
    checkShape(site, type);
    const options = new TextOptions(site, map);
    const [tag, indent, print] = [options.text('rowTag') ?? 'ROW', options.text('indent') ?? '    ', options.printer()];
    options.refuseOthers();
    const texts = mapLeaves(type, () => STRING) as StructType;
    const printRow = xmlPrinter(tag, texts, 0, { ...SPARK_XML_NAMING, indent, writer: 'to_xml' });
    // Without an indent, Spark ends the text with a line break.
    const end = indent === '' ? '\n' : '';
    const script = { parameters: [texts], returns: STRING, run: (row: Row) => printRow(row) + end };
    return {
      type: STRING,
      lower: ([row], emit) => emit.script(script, lowerLeaves(row!, type, emit, { lower: print })),
    };
  },
  { scripted: true },
);

const schemaOfXml = define([exactly(STRING), optional(ANY)], ([sample, map], site) => {
  const text = requireConstant(site, sample, 'XML text') as string | null;
  if (text === null) return site.reject('DATATYPE_MISMATCH.UNEXPECTED_NULL', 'schema_of_xml needs a text, not NULL.');
  const options = new TextOptions(site, map);
  options.text('rowTag');
  options.refuseOthers();
  return literal(
    describeXml(text, (what) => site.refuse(`schema_of_xml of ${what}`)),
    STRING,
  );
});

export const xml: Family = { from_xml: fromXml, to_xml: toXml, schema_of_xml: schemaOfXml };
