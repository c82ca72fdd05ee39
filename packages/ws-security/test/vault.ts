// A small secured service for the tests of this package, and a wire on which messages can be read and changed.
import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { HeaderMap, memoryTransport } from '@phasewire/core';
import { mtom } from '@phasewire/mtom';
import { xs } from '@phasewire/schema';
import { createSoapClient, publishSoap } from '@phasewire/soap';
import { wsSecurity } from '@phasewire/ws-security';
import { defineContract, defineFault } from '@phasewire/wsdl';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import { afterTest, failureOf, quietBus, scratchFolder } from '../../../test/support/index.js';
import { ANY_TYPE } from '../../schema/src/model.js';
import { isTampered, TAMPERED_TYPE } from './tamper.js';

export const VERSIONS = ['1.1', '1.2'];
export const ORDERS = ['sign-then-encrypt', 'encrypt-then-sign'];
export const GENERIC = 'The security of the message could not be verified';

export const fixture = (path) => readFileSync(new URL(`fixtures/${path}`, import.meta.url));
export const cert = (name) => fixture(`keys/${name}.cert.pem`);
export const identity = (name, key = name) => ({ key: fixture(`keys/${key}.key.pem`), cert: cert(name) });

export const Locked = defineFault('Locked', { file: xs.optional(xs.binary()) });
const values = {
  text: xs.optional(xs.string),
  file: xs.optional(xs.binary()),
  extra: xs.optional(ANY_TYPE),
  count: xs.optional(xs.int),
};
const Vault = defineContract({
  name: 'Vault',
  namespace: 'urn:vault',
  soapVersions: VERSIONS,
  operations: {
    echo: { input: values, output: values, faults: [Locked] },
    notify: { input: values, oneWay: true },
  },
});

/** Options for two sides that sign, and trust each other. */
export function signing(apply = {}) {
  const side = (own, peer) => ({
    identity: identity(own),
    trust: { certificates: [cert(peer)] },
    apply: { sign: true, ...apply },
  });
  return { client: side('client', 'server'), server: side('server', 'client') };
}

/** Options for two sides that sign and encrypt. */
export function sealing({ encrypt, ...apply } = {}) {
  return {
    client: signing({ ...apply, encrypt: { recipient: cert('server'), ...encrypt } }).client,
    server: signing({ ...apply, encrypt: { recipient: 'signer', ...encrypt } }).server,
  };
}

/** Options for two sides that sign and encrypt under the request's symmetric key. The client has no identity. */
export function sharing(apply = {}) {
  const { usernameToken, token, endorse, ...both } = { sign: true, encrypt: {}, ...apply };
  return {
    client: {
      apply: { ...both, usernameToken, token, endorse, symmetricKey: { recipient: cert('server') } },
    },
    server: {
      identity: identity('server'),
      apply: { ...both, symmetricKey: { recipient: 'request' } },
      require: { trustedSigner: false },
    },
  };
}

/** The same, with a client that endorses its HMAC, and a server that trusts only that client. */
export const endorsing = (apply = {}) =>
  adding(sharing({ ...apply, endorse: true }), {
    client: { identity: identity('client') },
    server: { trust: { certificates: [cert('client')] }, require: {} },
  });

/** Options for a client that encrypts and does not sign, and its server. */
export const encrypting = (encrypt = {}, both = {}) => ({
  client: {
    apply: { encrypt: { recipient: cert('server'), ...encrypt } },
    require: { encrypted: false },
    ...both,
  },
  server: { identity: identity('server'), require: { encrypted: true }, ...both },
});

/** Options for a client that logs in, and a server that knows alice. */
export const loggingIn = (login = {}) => ({
  client: { apply: { usernameToken: { username: 'alice', password: 'open sesame', ...login } } },
  server: { users: async (name) => (name === 'alice' ? 'open sesame' : undefined) },
});

/** The same options, with some more for each side. */
export const adding = ({ client, server }, more) => ({
  ...more,
  client: { ...client, ...more.client },
  server: { ...server, ...more.server },
});

/**
 * The vault and a client. `wire` has the last request and reply as Latin-1 text, after `changeRequest` and `changeReply`.
 * `calls` has the exchanges that reached the service, and `post` sends other text with the last request's headers.
 */
export async function vault({
  client: clientSecurity,
  server: serverSecurity,
  soapVersion = '1.1',
  clientFeatures = [],
  serverFeatures = [],
  changeRequest = (text) => text,
  changeReply = (text) => text,
  echo = (input) => input,
  limits,
  clientLimits,
  validation,
}) {
  const spoolFolder = scratchFolder();
  const secured = (options) => (options ? [mtom(), wsSecurity(options)] : [mtom()]);
  const bus = quietBus({ features: [...secured(serverSecurity), ...serverFeatures], limits, spoolFolder });
  const calls = [];
  const noted = (method) => (input, exchange) => calls.push(exchange) && method(input, exchange);
  publishSoap(bus, Vault, { echo: noted(echo), notify: noted(() => undefined) }, { soapVersion });

  const wire = {};
  const textOf = async (body) =>
    (body instanceof Uint8Array ? Buffer.from(body) : await buffer(body)).toString('latin1');
  const post = async (text, { method = 'POST', url = '/Vault', headers = wire.headers } = {}) => {
    const request = { method, url, headers: new HeaderMap(headers), body: Buffer.from(text, 'latin1') };
    if (isTampered(text)) request.headers.set('Content-Type', TAMPERED_TYPE);
    const reply = await memoryTransport(bus).send(request, {
      signal: new AbortController().signal,
      onEnd() {},
    });
    return { ...reply, text: await textOf(reply.body) };
  };
  const transport = {
    async send({ headers, body }) {
      wire.headers = headers;
      wire.request = changeRequest(await textOf(body));
      const reply = await post(wire.request);
      wire.reply = changeReply(reply.text);
      if (isTampered(wire.reply)) reply.headers.set('Content-Type', TAMPERED_TYPE);
      return { ...reply, body: Buffer.from(wire.reply, 'latin1') };
    },
  };
  const clientBus = quietBus({ limits: clientLimits, spoolFolder });
  const features = [...secured(clientSecurity), ...clientFeatures];
  const client = await createSoapClient(Vault, {
    soapVersion,
    address: '/Vault',
    transport,
    bus: clientBus,
    features,
    validation,
  });
  afterTest(() => Promise.all([clientBus.close(), bus.close()]));
  return { bus, client, wire, calls, post, spoolFolder };
}

/** Asserts that a call never reaches the service, that its sender is told nothing, and that the log has the reason. */
export async function expectRefusal(options, reason, input = { text: 'hello' }, callOptions = {}) {
  const { bus, client, wire, calls } = await vault(options);
  await failureOf(client.call('echo', input, callOptions));
  expect(calls).to.have.length(0);
  expect(wire.reply).to.include(`>${GENERIC}<`);
  expect(bus.errors.map(({ message }) => message).join()).to.match(reason);
}

/** Asserts that a call comes back, and gives the vault. */
export async function expectEcho(options, callOptions = {}) {
  const made = await vault(options);
  const text = 'confidential <&> Grüße\r\n';
  expect(await made.client.call('echo', { text }, callOptions)).to.eql({ text });
  return made;
}

/** A change of a plain envelope's text, made on its tree. */
export const onTree = (edit) => (text) => {
  const root = parseXml(Buffer.from(text, 'latin1'));
  edit(root);
  return Buffer.from(root.toString()).toString('latin1');
};

/** A change of one bit in a multipart message, so many bytes before the end of its last part. */
export const flipping = (distance) => (text) => {
  const position = text.lastIndexOf('\r\n--') - distance;
  return (
    text.slice(0, position) + String.fromCharCode(text.charCodeAt(position) ^ 1) + text.slice(position + 1)
  );
};

/** A change that gives a multipart message a further part. */
export const withPart = (id, content) => (text) =>
  text.replace(
    /\r\n(--[^\r\n]+)--\s*$/,
    (end, delimiter) => `\r\n${delimiter}\r\nContent-ID: <${id}>\r\n\r\n${content}${end}`,
  );

/** Stops the clock until the test ends. */
export function setClock(time) {
  const { now } = Date;
  Date.now = () => time;
  afterTest(() => (Date.now = now));
}
