import { isNested, isXmlName, namesAttribute, type Schema, SpecError, structOf, typeName } from '../../../core/kit.ts';
import { structsIn } from '../../files/write/writer.ts';
import { namingOf, tagsOf, type XmlSettings } from './options.ts';

/** As Spark reads `rootTag`, attributes may follow the name, and their values hold no space and no `=`. */
const ROOT_ATTRIBUTE = /^([^=]+)=(["'])[^\s"'=<&]+\2$/;

export function checkSettings(settings: XmlSettings): void {
  const { rowTag, rootTag } = tagsOf(settings);
  const { attributePrefix, valueTag } = namingOf(settings);
  const [root = '', ...attributes] = rootTag.split(' ');
  const names = attributes.map((attribute) => ROOT_ATTRIBUTE.exec(attribute)?.[1] ?? '');
  if (!isXmlName(rowTag)) throw new SpecError(`"rowTag" takes an element's name, not "${rowTag}".`);
  if (![root, ...names].every(isXmlName) || new Set(names).size < names.length) {
    throw new SpecError(`"rootTag" takes an element's name, not "${rootTag}".`, {
      hint: 'Attributes may follow it, as in: feed xmlns="urn:example". Their values hold no space, =, < or &.',
    });
  }
  if (root === rowTag) throw new SpecError('"rootTag" and "rowTag" must differ, or readers would find only one row.');
  if (attributePrefix === '' || attributePrefix === valueTag)
    throw new SpecError('To be written, "attributePrefix" must not be empty, and must differ from "valueTag".');
}

export function checkNames(columns: Schema, settings: XmlSettings): void {
  const naming = namingOf(settings);
  for (const { name, type } of structsIn(structOf(columns)).flat()) {
    const [isAttribute, isText] = [namesAttribute(name, naming), name === naming.valueTag];
    if ((isAttribute || isText) && isNested(type)) {
      throw new SpecError(`"${name}" names ${isText ? 'a text' : 'an attribute'}, which cannot be ${typeName(type)}.`, {
        errorClass: 'UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE',
        hint: `Rename it, turn it into a string, or set "${isText ? 'valueTag' : 'attributePrefix'}".`,
      });
    }
    if (isText || isXmlName(isAttribute ? name.slice(naming.attributePrefix.length) : name)) continue;
    throw new SpecError(`XML does not allow the name "${name}".`, {
      hint: 'Rename it. A name starts with a letter, and holds letters, digits and _ - . :',
    });
  }
}
