// Routines that Phasewire's own packages share. They are not part of the API.
export { canonicalPieces } from './write/canonical.js';
export { declaredCharset, decodeXml, decodeXmlInSlices } from './read/charset.js';
export { createScanner, scanDocument } from './read/document.js';
export { DocumentFeed } from './read/document-feed.js';
export { escapeInPieces, piecesOf, toXmlText } from './write/escape.js';
export type { EventSource, ExpectedRecord, ExpectedTag } from './read/event-source.js';
export { attributeOf, isBlank, NO_ATTRIBUTES } from './read/events.js';
export { intern } from './read/interning.js';
export { LongText, widthOf } from './read/long-text.js';
export { PreparedName } from './write/markup.js';
export { NameMap } from './name-map.js';
export { isLocalName, sameName, XML_NAMESPACE, XMLNS_NAMESPACE } from './names.js';
export { readTree } from './read/reader.js';
export { expectedAttribute } from './scanner/expected-attributes.js';
export { SLICE } from './scanner/input.js';
export { Scanner } from './scanner/scanner.js';
export { MOST_EXPECTED } from './scanner/spans.js';
export { serializeInPieces, serializeToChunks } from './write/serialize.js';
export { recycleChunks } from './write/spare-chunks.js';
export { standIn, standInOf, textBehind } from './tree/stand-in.js';
export { TreeEvents } from './tree/tree-events.js';
export { adopt, replaceByContent, TreeReader } from './tree/tree-reader.js';
export {
  countedText,
  findInTree,
  isElement,
  startOfText,
  textWithin,
  visitTree,
} from './tree/tree-search.js';
export {
  weighContent,
  weightOf as weightOfTag,
  weightOfList,
  weightOfText,
  WEIGHTS as TREE_WEIGHTS,
} from './tree/tree-weights.js';
export { type ContentReader, likelierCause, nextTag, readToEnd, rootTag, SKIP, Walk } from './read/walk.js';
export { CodecWriter } from './write/writer.js';
