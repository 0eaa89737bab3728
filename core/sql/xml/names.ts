/** How the fields of a struct stand for the parts of an element. Any other field is a child element. */
export interface XmlNaming {
  /** Starts the name of an attribute's field. */
  readonly attributePrefix: string;
  /** Names the field for text that stands beside attributes or elements. */
  readonly valueTag: string;
}

export const SPARK_XML_NAMING: XmlNaming = { attributePrefix: '_', valueTag: '_VALUE' };

export const namesAttribute = (field: string, { attributePrefix, valueTag }: XmlNaming): boolean =>
  field.startsWith(attributePrefix) && field !== valueTag;

/** It means the same to JavaScript and to Java. */
export const XML_NAME = String.raw`[\p{L}_:][\p{L}\p{M}\p{N}_:.\u00b7-]*`;

let wholeName: RegExp | undefined;

/** The classes of Unicode are slow to build, and most jobs need none. */
export function isXmlName(name: string): boolean {
  wholeName ??= new RegExp(`^${XML_NAME}$`, 'u');
  return wholeName.test(name);
}
