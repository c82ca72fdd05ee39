// Takes multipart messages apart. Our own MIME reader is under test, so it cannot be the witness.
import { expect } from 'chai';
import { expectSoapVersion, VERSIONS } from './wire-tap.js';

/** Asserts that a request or a reply is an XOP package. Gives the text of its root, and its other parts by id. */
export function expectXopPackage(message, version) {
  expectSoapVersion(message, version);
  return expectPackage(message, 'application/xop+xml');
}

/** The same for SOAP with Attachments, whose root has the media type of a plain envelope. */
export function expectSwaPackage(message, version) {
  const { mediaType, namespace } = VERSIONS[version];
  const unpacked = expectPackage(message, mediaType);
  expect(unpacked.root).to.include(`"${namespace}"`);
  return unpacked;
}

function expectPackage({ headers, bytes }, rootType) {
  const contentType = headers['content-type'];
  expect(contentType).to.match(/^multipart\/related\s*;/i);
  expect(/;\s*type="([^"]*)"/.exec(contentType)?.[1], contentType).to.equal(rootType);

  const [, boundary] = /;\s*boundary="?([^";]+)/.exec(contentType);
  const sections = `\r\n${bytes.toString('latin1')}`.split(`\r\n--${boundary}`);
  expect(sections.at(-1), 'after the last delimiter').to.match(/^--\s*$/);
  const [root, ...parts] = sections.slice(1, -1).map(partOf);
  expect(root.type, 'the type of the root').to.equal(rootType);
  return { root: root.bytes.toString(), parts: new Map(parts.map(({ id, bytes }) => [id, bytes])) };
}

function partOf(section) {
  const end = section.indexOf('\r\n\r\n');
  const head = section.slice(0, end);
  return {
    id: /^content-id:\s*<(.*)>/im.exec(head)?.[1],
    type: /^content-type:\s*([^;\s]+)/im.exec(head)?.[1],
    bytes: Buffer.from(section.slice(end + 4), 'latin1'),
  };
}
