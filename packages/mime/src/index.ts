export { readMultipart, readMultipartBody, type ReadMultipartOptions } from './read/read-multipart.js';
export type { MultipartReader } from './read/reader.js';
export { writeMultipart, type WriteMultipartOptions, type WrittenMultipart } from './writer.js';
