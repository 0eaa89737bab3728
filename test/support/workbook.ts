import { columnLetters } from '../../connectors/formats/xlsx/references.ts';
import { zip } from './zip.ts';

/** The number formats of the styles 0, 1... of every workbook here. */
const FORMATS = [0, 14, 22, 21, 46, 164, 165];
export const STYLE = { date: 1, timestamp: 2, time: 3, duration: 4, custom: 5, labelled: 6 };

/** A cell that is given as its attributes and its content. */
export const cell = (attributes, content) => ({ attributes, content });
export const styled = (style, value) => cell(`s="${STYLE[style]}"`, `<v>${value}</v>`);

/** Strings are shared, as Excel has them. A null is a cell that is left out, and `[]` a row. */
function rowsXml(rows, strings) {
  const cellOf = (value) => {
    if (typeof value === 'number') return cell('', `<v>${value}</v>`);
    if (typeof value === 'boolean') return cell('t="b"', `<v>${Number(value)}</v>`);
    return typeof value === 'string' ? cell('t="s"', `<v>${strings.push(`<t>${value}</t>`) - 1}</v>`) : value;
  };
  const each = rows.map((row, index) => {
    const cells = row.map(cellOf).map((given, column) => {
      return given ? `<c r="${columnLetters(column)}${index + 1}" ${given.attributes}>${given.content}</c>` : '';
    });
    return row.length === 0 ? '' : `<row r="${index + 1}">${cells.join('')}</row>`;
  });
  return each.join('');
}

/** The parts of a workbook. A sheet is its rows or their XML, and `strings` are the first shared ones, as XML. */
export function workbookParts(sheets, { settings = '', hidden = [], strings: first = [] } = {}) {
  const strings = [...first];
  const named = Object.entries(Array.isArray(sheets) || typeof sheets === 'string' ? { Data: sheets } : sheets);
  const links = (targets) =>
    `<Relationships>${targets.map(([id, type, target]) => `<Relationship Id="${id}" Type="urn:x/${type}" Target="${target}"/>`).join('')}</Relationships>`;
  const listed = named.map(
    ([name], index) => `<sheet name="${name}" r:id="s${index}"${hidden.includes(name) ? ' state="hidden"' : ''}/>`,
  );
  const parts = named.map(([, rows], index) => [
    `xl/sheets/${index}.xml`,
    `<worksheet><sheetData>${typeof rows === 'string' ? rows : rowsXml(rows, strings)}</sheetData></worksheet>`,
  ]);
  return {
    '_rels/.rels': links([['w', 'officeDocument', 'xl/workbook.xml']]),
    'xl/workbook.xml': `<workbook xmlns:r="urn:r">${settings}<sheets>${listed.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': links([
      ...named.map((_, index) => [`s${index}`, 'worksheet', `sheets/${index}.xml`]),
      ['t', 'sharedStrings', '/xl/strings.xml'],
      ['f', 'styles', 'styles.xml'],
    ]),
    'xl/styles.xml':
      '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-409]d\\ mmm\\ yyyy;@"/>' +
      '<numFmt numFmtId="165" formatCode="[Red]0.0 &quot;days&quot;"/></numFmts>' +
      `<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${FORMATS.map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`,
    ...Object.fromEntries(parts),
    'xl/strings.xml': `<sst>${strings.map((xml) => `<si>${xml}</si>`).join('')}</sst>`,
  };
}

export const workbook = (...description) => zip(workbookParts(...description));
