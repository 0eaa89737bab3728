import { RunError, suggest } from '../../../core/kit.ts';
import { unreadable } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { type Shown, shownByBuiltIn, shownByCode } from './dates.ts';
import { unescapeText } from './escapes.ts';
import { damaged, Package } from './package.ts';

/** One sheet of a workbook, with all that its cells refer to. */
export interface Sheet {
  readonly parts: Package;
  readonly name: string;
  /** The names of the workbook's other sheets that are not hidden. */
  readonly others: readonly string[];
  readonly part: string;
  readonly stringsPart?: string;
  /** How each style shows a number. */
  readonly styles: readonly Shown[];
  readonly from1904: boolean;
  /** Its writer has left the formulas for Excel to compute. */
  readonly uncomputed: boolean;
}

const isTrue = (flag?: string) => flag === '1' || flag === 'true';

export async function openSheet(file: DataFile, wanted: string | undefined): Promise<Sheet> {
  const parts = await Package.open(file);
  const main = (await parts.relationshipsOf('')).find(({ type }) => type === 'officeDocument')?.part;
  if (!main || main.endsWith('.bin')) {
    const what = main ? 'a binary .xlsb workbook, which is not supported' : 'a zip archive, but no .xlsx workbook';
    throw new RunError(`Cannot read ${file.shown}: it is ${what}.`, { hint: 'Save it as .xlsx.' });
  }
  const related = await parts.relationshipsOf(main);
  const partOf = (wantedType: string) => related.find(({ type }) => type === wantedType)?.part;
  const sheets: { name: string; hidden: boolean; id?: string }[] = [];
  let [from1904, uncomputed] = [false, false];
  await parts.parseWhole(main, {
    open(name, attributes, parent) {
      if (name === 'workbookPr' && parent === 'workbook') from1904 = isTrue(attributes.date1904);
      if (name === 'calcPr' && parent === 'workbook') uncomputed = isTrue(attributes.fullCalcOnLoad);
      if (name !== 'sheet' || parent !== 'sheets') return;
      const { name: title = '', state = 'visible' } = attributes;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      sheets.push({ name: unescapeText(title), hidden: state !== 'visible', id });
    },
  });

  const byId = new Map(related.map((relationship) => [relationship.id, relationship]));
  const tables = sheets.filter(({ id }) => (byId.get(id)?.type ?? 'worksheet') === 'worksheet');
  const sheet =
    wanted === undefined
      ? (tables.find(({ hidden }) => !hidden) ?? tables[0])
      : tables.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  if (!sheet) {
    const names = tables.map(({ name }) => name);
    if (names.length === 0) throw new RunError(`${file.shown} has no sheet of cells.`);
    throw new RunError(`${file.shown} has no sheet "${wanted}". Its sheets are ${names.slice(0, 50).join(', ')}.`, {
      hint: suggest(wanted!, names),
    });
  }
  const part = byId.get(sheet.id)?.part;
  if (!part) throw unreadable(file, damaged(`it lacks the sheet ${sheet.name}`));
  const styles = await readStyles(parts, partOf('styles'));
  // Some writers name a table of strings that they leave out, and no cell needs.
  const stringsPart = [partOf('sharedStrings')].find((each) => each && parts.sizeOf(each));
  const others = tables.filter((other) => other !== sheet && !other.hidden).map(({ name }) => name);
  return { parts, name: sheet.name, others, part, stringsPart, styles, from1904, uncomputed };
}

async function readStyles(parts: Package, part: string | undefined): Promise<Shown[]> {
  if (part === undefined) return [];
  const custom = new Map<number, Shown>();
  const formatIds: number[] = [];
  await parts.parseWhole(part, {
    open(name, { numFmtId = '0', formatCode = '' }, parent) {
      if (name === 'numFmt' && parent === 'numFmts') custom.set(Number(numFmtId), shownByCode(formatCode));
      if (name === 'xf' && parent === 'cellXfs') formatIds.push(Number(numFmtId));
    },
  });
  return formatIds.map((id) => custom.get(id) ?? shownByBuiltIn(id));
}
