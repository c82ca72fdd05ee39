// Valid inputs are mutated, and must give a result or one of our own errors. `fuzz/run.ts` says how to run for longer.
import './fuzz/multipart.js';
import './fuzz/part-headers.js';
import './fuzz/security-header.js';
import './fuzz/wsdl.js';
import './fuzz/xml-chunks.js';
import './fuzz/xml-reader.js';
import './fuzz/xsd-values.js';
