// Routines that Phasewire's own packages share. They are not part of the API.
export { declaredCharset, decodeXml } from './charset.js';
export { toXmlText } from './escape.js';
export { attributeOf, isBlank } from './events.js';
export { intern } from './interning.js';
export { isLocalName, sameName, XML_NAMESPACE, XMLNS_NAMESPACE } from './names.js';
export { carryStandIns, standIn, textBehind } from './stand-in.js';
