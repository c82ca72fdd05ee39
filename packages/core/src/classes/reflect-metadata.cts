// Node parses a CommonJS module twice if an ES module imports it, and this one is far shorter than the library.
module.require('reflect-metadata');
