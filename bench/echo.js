// The request that a server gets, and the check of its reply.
import { SaxesParser } from 'saxes';

/** node-soap adds milliseconds to this time. */
const REWRITTEN = 'placed';

/** Each text and attribute of a document, with its name. Our reader is being measured, so it is not the witness. */
function valuesIn(xml) {
  const parser = new SaxesParser({ xmlns: true });
  const values = [];
  let name;
  parser.on('opentag', ({ local, attributes }) => {
    name = local;
    const plain = Object.values(attributes).filter(({ uri }) => uri === '');
    values.push(...plain.map((attribute) => `${attribute.local}=${attribute.value}`).sort());
  });
  parser.on('text', (text) => {
    if (text.trim() !== '' && name !== REWRITTEN) values.push(`${name}=${text}`);
  });
  parser.write(xml).close();
  return values.join('\n');
}

function soapEcho({ contract: { namespace, operation }, envelope }) {
  return {
    headers: { 'Content-Type': 'text/xml; charset=utf-8', SOAPAction: `"${namespace}:${operation}"` },
    text: envelope,
    isEcho: (reply) => reply.includes(`${operation}Response`) && valuesIn(reply) === valuesIn(envelope),
  };
}

function jsonEcho({ values }) {
  const text = JSON.stringify(values);
  return { headers: { 'Content-Type': 'application/json' }, text, isEcho: (reply) => reply === text };
}

/** A message as one server is to get it. `check` throws unless a reply holds all of the message's values. */
export function echoFor(server, message) {
  const { headers, text, isEcho } = server.name === 'json' ? jsonEcho(message) : soapEcho(message);
  let rightReply;
  return {
    request: { path: message.contract.path, method: 'POST', headers, body: Buffer.from(text) },
    check(status, reply) {
      // The load shares its cores with the server, so a reply that was read once is only compared.
      if (status === 200 && (rightReply?.equals(reply) || isEcho(String(reply)))) rightReply = reply;
      else throw new Error(`Wrong reply from ${server.name}: HTTP ${status}, ${reply.subarray(0, 500)}`);
    },
  };
}
