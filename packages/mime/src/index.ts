export { type MultipartReader, readMultipart, type ReadMultipartOptions } from './reader.js';
export { writeMultipart, type WriteMultipartOptions, type WrittenMultipart } from './writer.js';
