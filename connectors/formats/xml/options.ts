import * as z from 'zod';
import { SPARK_XML_NAMING, type XmlNaming } from '../../../core/kit.ts';
import type { SourceOptions } from '../../files/read/options.ts';
import type { FileSettings } from '../../files/write/writer.ts';
import { type OptionsOf, readNulls } from '../shared-options.ts';

const valueTag = z.string().min(1).optional().describe('the field for text beside attributes, `_VALUE` by default.');
const attributePrefix = z.string().optional().describe("what starts the name of an attribute's field, `_` by default.");

const rowTag = z
  .string()
  .min(1)
  .optional()
  .describe('the element of a row. A source needs it, and a sink takes `ROW`.');

export const readXml = {
  rowTag,
  attributePrefix,
  valueTag,
  ...readNulls,
  ignoreNamespace: z.boolean().optional().describe('drops the prefixes of names, so that `dc:title` is `title`.'),
  ignoreSurroundingSpaces: z.boolean().optional().describe('false keeps the white space around a text.'),
};

export const writeXml = {
  rowTag,
  rootTag: z.string().min(1).optional().describe('the element around the rows, `ROWS` by default.'),
  attributePrefix,
  valueTag,
};

export type XmlOptions = SourceOptions & OptionsOf<typeof readXml>;
export type XmlSettings = FileSettings & OptionsOf<typeof writeXml>;

export const namingOf = (options: Partial<XmlNaming>): XmlNaming => ({
  attributePrefix: options.attributePrefix ?? SPARK_XML_NAMING.attributePrefix,
  valueTag: options.valueTag ?? SPARK_XML_NAMING.valueTag,
});

export const nullTextsOf = ({ nullValue = [] }: XmlOptions): string[] => [nullValue].flat();

export const tagsOf = ({ rowTag = 'ROW', rootTag = 'ROWS' }: XmlSettings) => ({ rowTag, rootTag });
