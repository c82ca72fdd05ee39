// Routines that Phasewire's own packages share. They are not part of the API.
export { canonicalPieces } from './canonical.js';
export { declaredCharset, decodeXml, decodeXmlInSlices } from './charset.js';
export { createScanner, scanDocument } from './document.js';
export { DocumentFeed } from './document-feed.js';
export { escapeInPieces, piecesOf, toXmlText } from './escape.js';
export type { EventSource, ExpectedRecord, ExpectedTag, RecordTexts } from './event-source.js';
export { attributeOf, isBlank, NO_ATTRIBUTES } from './events.js';
export { intern } from './interning.js';
export { LongText, widthOf } from './long-text.js';
export { PreparedName } from './markup.js';
export { isLocalName, sameName, XML_NAMESPACE, XMLNS_NAMESPACE } from './names.js';
export { readTree } from './reader.js';
export { expectedAttribute } from './scanner/expected-attributes.js';
export { SLICE } from './scanner/input.js';
export { Scanner } from './scanner/scanner.js';
export { MOST_EXPECTED } from './scanner/spans.js';
export { serializeInPieces, serializeToChunks } from './serialize.js';
export { recycleChunks } from './spare-chunks.js';
export { standIn, standInOf, textBehind } from './stand-in.js';
export { TreeEvents } from './tree-events.js';
export { adopt, replaceByContent, TreeReader } from './tree-reader.js';
export { countedText, findInTree, isElement, startOfText, textWithin, visitTree } from './tree-search.js';
export {
  weighContent,
  weightOf as weightOfTag,
  weightOfList,
  weightOfText,
  WEIGHTS as TREE_WEIGHTS,
} from './tree-weights.js';
export { type ContentReader, likelierCause, nextTag, readToEnd, rootTag, SKIP, Walk } from './walk.js';
export { CodecWriter } from './writer.js';
