// What someone without a private key can do to a message on its way. They have the receiver's certificate.
import { createCipheriv, publicEncrypt, randomBytes, randomUUID } from 'node:crypto';
import { parseXml, xml, XmlElement } from '@phasewire/xml';

export const WSA = 'http://www.w3.org/2005/08/addressing';
const XENC = 'http://www.w3.org/2001/04/xmlenc#';
const BOUNDARY = 'tampered';
/** The Content-Type of every message that `tampering` has changed. */
export const TAMPERED_TYPE = `multipart/related; boundary=${BOUNDARY}; type="application/xop+xml"`;
export const isTampered = (text) => text.startsWith(`--${BOUNDARY}`);

/** A change of a message's text, made on `{ root, parts }`. A part is `{ id, head, content }`. */
export const tampering = (change) => (text) => {
  const delimiter = /^--[^\r\n]+/.exec(text.trimStart())?.[0];
  const pieces = delimiter
    ? `\r\n${text.trimStart()}`.split(`\r\n${delimiter}`).slice(1, -1)
    : [`\r\n\r\n${text}`];
  const [first, ...parts] = pieces.map((piece) => {
    const end = piece.indexOf('\r\n\r\n');
    const head = piece.slice(0, end);
    return { id: /Content-ID: <(.*)>/i.exec(head)?.[1], head, content: piece.slice(end + 4) };
  });
  const message = { root: parseXml(Buffer.from(first.content, 'latin1')), parts };
  change(message);
  const envelope = Buffer.from(message.root.toString()).toString('latin1');
  const head = '\r\nContent-Type: application/xop+xml; charset=utf-8';
  const written = [{ head, content: envelope }, ...message.parts].map(
    (part) => `--${BOUNDARY}${part.head}\r\n\r\n${part.content}\r\n`,
  );
  return `${written.join('')}--${BOUNDARY}--\r\n`;
};

export const includeOf = (id) =>
  xml`<Include xmlns="http://www.w3.org/2004/08/xop/include" href="cid:${id}"/>`;

/** Moves an element's text, which is base64, into a new part. */
export function moveTextToPart({ parts }, element, id = randomUUID()) {
  parts.unshift({
    id,
    head: `\r\nContent-ID: <${id}>`,
    content: Buffer.from(element.text, 'base64').toString('latin1'),
  });
  element.replaceChildren(includeOf(id));
}

/** Gives a copy of some ciphertext, which the message's own key lists. */
export function copyOfCiphertext({ root }, data) {
  const copy = data.clone().setAttribute('Id', `copy-${randomUUID()}`);
  root
    .find('ReferenceList')
    ?.append(new XmlElement(`{${XENC}}DataReference`, { URI: `#${copy.attribute('Id')}` }));
  return copy;
}

/** Gives the ciphertext of some XML, whose key is new, and goes at the `start` or the `end` of the Security header. */
export function ownCiphertext({ root }, plaintext, recipient, place = 'end') {
  const [key, iv, id] = [randomBytes(32), randomBytes(12), `own-${randomUUID()}`];
  const gcm = createCipheriv('aes-256-gcm', key, iv);
  const value = (bytes) =>
    xml`<CipherData xmlns="${XENC}"><CipherValue>${bytes.toString('base64')}</CipherValue></CipherData>`;
  root.find('Security')?.[place === 'end' ? 'append' : 'prepend'](
    xml`<EncryptedKey xmlns="${XENC}"><EncryptionMethod Algorithm="${XENC}rsa-oaep-mgf1p"/>${value(publicEncrypt(recipient, key))}
      <ReferenceList><DataReference URI="#${id}"/></ReferenceList></EncryptedKey>`,
  );
  const ciphertext = Buffer.concat([iv, gcm.update(String(plaintext)), gcm.final(), gcm.getAuthTag()]);
  return xml`<EncryptedData xmlns="${XENC}" Id="${id}">
    <EncryptionMethod Algorithm="http://www.w3.org/2009/xmlenc11#aes256-gcm"/>${value(ciphertext)}</EncryptedData>`;
}

export const wsaHeader = (local, ...content) => new XmlElement(`{${WSA}}${local}`, {}, content);

/** A ReplyTo with one reference parameter. */
export const replyToWith = (...content) =>
  wsaHeader(
    'ReplyTo',
    wsaHeader('Address', `${WSA}/anonymous`),
    wsaHeader('ReferenceParameters', new XmlElement('{urn:stranger}Parameter', {}, content)),
  );

/** Puts something in the place of the addressing header of a name. */
export function setHeader({ root }, local, replacement) {
  root.child('Header')?.child(`{${WSA}}${local}`)?.remove();
  root.child('Header')?.append(replacement);
}
