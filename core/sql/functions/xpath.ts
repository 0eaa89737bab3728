import { messageOf, RunError } from '../../errors.ts';
import type { Datum } from '../datum.ts';
import type { Script } from '../lowering.ts';
import { arrayOf, BIGINT, BOOLEAN, type DataType, DOUBLE, FLOAT, INT, SMALLINT, STRING } from '../types.ts';
import { loadXmlParser, parseXml } from '../xml/document.ts';
import type { Family, ScalarFunction } from './definition.ts';
import { define, requireFoldable } from './signature.ts';

interface XmlNode {
  readonly nodeName: string;
  readonly nodeValue: string | null;
  readonly previousSibling: XmlNode | null;
}

interface Context {
  readonly node: unknown;
  namespaces(prefix: string): string;
}

/** A compiled path. The library's types leave it out. */
interface Path {
  select(context: Context): XmlNode[];
  evaluateString(context: Context): string;
  evaluateNumber(context: Context): number;
  evaluateBoolean(context: Context): boolean;
}

let compile: (path: string) => Path;

async function prepare(): Promise<void> {
  const [{ default: xpath }] = await Promise.all([import('xpath'), loadXmlParser()]);
  compile = (xpath as unknown as { parse: typeof compile }).parse;
}

/** Spark knows no namespaces: a bare name matches in any, and one with a prefix in none. */
function contextOf(xml: string): Context {
  const document = parseXml(xml);
  for (const element of document.getElementsByTagName('*'))
    for (const node of [element, ...element.attributes]) Object.assign(node, { namespaceURI: null });
  return { node: document, namespaces: () => 'urn:matches-nothing' };
}

function extracting(returns: DataType, take: (path: Path, context: Context) => Datum): ScalarFunction {
  return define(
    [STRING, STRING],
    ([, given], site) => {
      requireFoldable(site, given, 'path');
      let path: Path | undefined;
      function run(xml: string, text: string): Datum {
        if (xml === '' || text === '') return null;
        try {
          path ??= compile(text);
          return take(path, contextOf(xml));
        } catch (error) {
          throw new RunError(
            `${site.name} cannot find '${text}' in '${xml.slice(0, 200)}': ${messageOf(error).split('\n')[0]}`,
          );
        }
      }
      const script: Script = { parameters: [STRING, STRING], returns, prepare, run };
      return { type: returns, lower: (values, emit) => emit.script(script, ...values) };
    },
    { scripted: true },
  );
}

const numeric = (returns: DataType, convert: (value: number) => Datum) =>
  extracting(returns, (path, context) => convert(path.evaluateNumber(context)));

/** As Java casts a double. */
function whole(value: number, bits: 32 | 64): bigint {
  const limit = 2n ** BigInt(bits - 1);
  if (Number.isNaN(value)) return 0n;
  return value >= limit ? limit - 1n : value <= -limit ? -limit : BigInt(Math.trunc(value));
}

const isText = (node: XmlNode | null) => node?.nodeName === '#text' || node?.nodeName === '#cdata-section';

/** Of text and CDATA in a row, Spark gives only the first piece. */
const valuesOf = (nodes: readonly XmlNode[]) =>
  nodes.filter((node) => !isText(node) || !isText(node.previousSibling)).map(({ nodeValue }) => nodeValue ?? null);

const double = numeric(DOUBLE, (value) => value);

export const xpath: Family = {
  xpath: extracting(arrayOf(STRING), (path, context) => valuesOf(path.select(context))),
  xpath_string: extracting(STRING, (path, context) => path.evaluateString(context)),
  xpath_boolean: extracting(BOOLEAN, (path, context) => path.evaluateBoolean(context)),
  xpath_double: double,
  xpath_number: double,
  xpath_float: numeric(FLOAT, Math.fround),
  xpath_long: numeric(BIGINT, (value) => whole(value, 64)),
  xpath_int: numeric(INT, (value) => Number(whole(value, 32))),
  xpath_short: numeric(SMALLINT, (value) => Number(BigInt.asIntN(16, whole(value, 32)))),
};
