// Policies in a short notation, and a client and a server that both follow one.
import { buffer } from 'node:stream/consumers';
import { memoryTransport } from '@phasewire/core';
import { mtom } from '@phasewire/mtom';
import { createSoapClient, publishSoap } from '@phasewire/soap';
import { wsSecurity } from '@phasewire/ws-security';
import { loadWsdl } from '@phasewire/wsdl';
import { afterTest, quietBus } from '../../../test/support/index.js';
import { cert, identity } from './vault.js';

export const SP_1_1 = 'http://schemas.xmlsoap.org/ws/2005/07/securitypolicy';
const SP_1_2 = 'http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702';
export const LOGIN = { username: 'alice', password: 'open sesame' };

export const policy = (...content) => `<p:Policy>${content.join('')}</p:Policy>`;
export const oneOf = (...alternatives) =>
  `<p:ExactlyOne>${alternatives.map((one) => `<p:All>${one}</p:All>`).join('')}</p:ExactlyOne>`;
/** An assertion. A bare word among its content is an empty assertion, and attributes may follow its name. */
export const sp = (name, ...content) =>
  `<sp:${name}>${content.length > 0 ? policy(...content.map((one) => (/^\w+$/.test(one) ? `<sp:${one}/>` : one))) : ''}</sp:${name.split(' ')[0]}>`;
export const optional = (assertion) => assertion.replace(/^<[\w:]+/, '$& p:Optional="true"');
export const x509 = (inclusion, ...content) =>
  sp(`X509Token sp:IncludeToken="${SP_1_2}/IncludeToken/${inclusion}"`, ...content);
export const suite = (name = 'Basic256Sha256', ...more) => sp('AlgorithmSuite', name, ...more);
const withSuite = (content) => (content.join().includes('AlgorithmSuite') ? content : [...content, suite()]);

export const asymmetric = (...content) =>
  sp(
    'AsymmetricBinding',
    sp('InitiatorToken', x509('AlwaysToRecipient')),
    sp('RecipientToken', x509('Never')),
    'IncludeTimestamp',
    ...withSuite(content),
  );
export const symmetric = (token, ...content) =>
  sp(
    'SymmetricBinding',
    sp('ProtectionToken', x509('Never', ...token)),
    'IncludeTimestamp',
    ...withSuite(content),
  );
export const transport = (...https) =>
  sp(
    'TransportBinding',
    sp('TransportToken', sp('HttpsToken', ...https)),
    suite('Basic256'),
    'IncludeTimestamp',
  );
export const password = (kind = 'Signed', ...content) =>
  sp(`${kind}SupportingTokens`, sp('UsernameToken', ...content));
export const SIGNED = '<sp:SignedParts><sp:Body/></sp:SignedParts>';
export const ENCRYPTED = '<sp:EncryptedParts><sp:Body/></sp:EncryptedParts>';

/** A WSDL with the operations `ask` and `peek`. Each option is the content of a policy in that place of `ask`. */
export function wsdlWith({
  sp: namespace = SP_1_2,
  wsp = 'http://www.w3.org/ns/ws-policy',
  top = '',
  ...places
}) {
  const at = (place) => (places[place] ? policy(places[place]) : '');
  const element = (name) => `<xs:element name="${name}"><xs:complexType><xs:sequence>
    <xs:element name="text" type="xs:string" minOccurs="0"/><xs:element name="file" type="xs:base64Binary" minOccurs="0"/>
    </xs:sequence></xs:complexType></xs:element>`;
  const names = ['ask', 'peek', 'answer', 'Closed'];
  return `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:s="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:desk" targetNamespace="urn:desk" xmlns:p="${wsp}"
    xmlns:sp="${namespace}" xmlns:v="urn:vendor">${top}
  <types><xs:schema targetNamespace="urn:desk" elementFormDefault="qualified">${names.map(element).join('')}</xs:schema></types>
  ${names.map((name) => `<message name="${name}"><part name="body" element="t:${name}"/></message>`).join('')}
  <portType name="Desk">
    <operation name="ask"><input message="t:ask"/><output message="t:answer"/><fault name="Closed" message="t:Closed"/></operation>
    <operation name="peek"><input message="t:peek"/><output message="t:answer"/></operation>
  </portType>
  <binding name="Desk" type="t:Desk">${at('binding')}<s:binding transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="ask">${at('operation')}<s:operation soapAction=""/>
      <input>${at('input')}<s:body use="literal"/></input><output>${at('output')}<s:body use="literal"/></output>
      <fault name="Closed">${at('fault')}<s:fault name="Closed" use="literal"/></fault>
    </operation>
    <operation name="peek"><s:operation soapAction=""/>
      <input><s:body use="literal"/></input><output><s:body use="literal"/></output>
    </operation>
  </binding>
  <service name="Desk"><port name="Desk" binding="t:Desk">${at('port')}<s:address location="https://localhost/desk"/></port></service>
</definitions>`;
}

const allowLegacy = ['sha1', 'cbc'];
export const CLIENT = {
  policy: { usernameToken: LOGIN },
  identity: identity('client'),
  trust: { certificates: [cert('server')] },
  allowLegacy,
};
export const SERVER = {
  policy: true,
  identity: identity('server'),
  trust: { certificates: [cert('client')] },
  users: (name) => (name === LOGIN.username ? LOGIN.password : undefined),
  allowLegacy,
};

/** `wire` has the last request and reply, and `calls` the exchanges that reached the service. */
export async function desk(places, options = {}) {
  const {
    client = {},
    server = {},
    serversPlaces = places,
    ask = (input) => input,
    serverFeatures = [],
    edit = (wsdl) => wsdl,
  } = options;
  const bus = quietBus({ features: [mtom(), wsSecurity({ ...SERVER, ...server }), ...serverFeatures] });
  const calls = [];
  const noted = (input, exchange) => calls.push(exchange) && ask(input, exchange);
  publishSoap(bus, await loadWsdl(edit(wsdlWith(serversPlaces))), { ask: noted, peek: noted });
  const wire = {};
  const bytesOf = async (body) => (body instanceof Uint8Array ? Buffer.from(body) : buffer(body));
  const send = async (request, exchange) => {
    const body = await bytesOf(request.body);
    Object.assign(wire, { request: body.toString('latin1'), headers: request.headers });
    const reply = await memoryTransport(bus).send({ ...request, body }, exchange);
    const answer = await bytesOf(reply.body);
    Object.assign(wire, {
      reply: answer.toString('latin1'),
      status: reply.status,
      replyHeaders: reply.headers,
    });
    return { ...reply, body: answer };
  };
  const features = [mtom(), wsSecurity({ ...CLIENT, ...client })];
  const soap = await createSoapClient(edit(wsdlWith(places)), {
    transport: { send },
    features,
    ...options.clientOptions,
  });
  afterTest(() => bus.close());
  return { client: soap, bus, wire, calls, reasons: () => bus.errors.map(({ message }) => message).join() };
}
