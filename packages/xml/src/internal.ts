// Routines that Phasewire's own packages share. They are not part of the API.
export { declaredCharset, decodeXml } from './charset.js';
export { createScanner, scanDocument } from './document.js';
export { escapeInPieces, toXmlText } from './escape.js';
export type { EventSource, ExpectedTag } from './event-source.js';
export { attributeOf, isBlank, NO_ATTRIBUTES } from './events.js';
export { intern } from './interning.js';
export { LongText } from './long-text.js';
export { PreparedName } from './markup.js';
export { isLocalName, sameName, XML_NAMESPACE, XMLNS_NAMESPACE } from './names.js';
export { readTree } from './reader.js';
export { serializeInPieces } from './serialize.js';
export { standIn, standInOf, textBehind } from './stand-in.js';
export { TreeEvents } from './tree-events.js';
export { TreeReader, weightOf } from './tree-reader.js';
export { type ContentReader, likelierCause, nextTag, readToEnd, rootTag, SKIP, Walk } from './walk.js';
export { CodecWriter } from './writer.js';
