// What the strained server and client agree on.
import { logging } from '@phasewire/logging';
import { mtom } from '@phasewire/mtom';
import { addressing, editEnvelope, editEnvelopeText, editWireText } from '@phasewire/soap';
import { wsSecurity } from '@phasewire/ws-security';
import { loadWsdl } from '@phasewire/wsdl';

const many = (type, name = 'v') =>
  `<xs:element name="${name}" type="${type}" minOccurs="0" maxOccurs="unbounded"/>`;
const sequence = (particles, attributes = '') => `<xs:sequence>${particles}</xs:sequence>${attributes}`;
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('');

const TYPES = {
  Row: sequence(
    '<xs:element name="id" type="xs:long"/><xs:element name="name" type="xs:string"/><xs:element name="price" type="xs:decimal"/>',
  ),
  Arrays: sequence(times(12, (index) => many('xs:string', `a${index}`))),
  Defaults: times(
    12,
    (index) => `<xs:attribute name="attribute${index}" type="xs:string" default="a default value"/>`,
  ),
  Open: '<xs:attribute name="a" type="xs:string"/><xs:anyAttribute processContents="skip"/>',
};

/** The content of each operation's request, and of its reply. */
const OPERATIONS = {
  rows: sequence(many('t:Row', 'r')),
  texts: sequence(many('xs:string')),
  tokens: sequence(many('xs:token')),
  numbers: sequence(many('xs:decimal')),
  names: sequence(many('xs:QName')),
  lists: sequence(many('t:Doubles')),
  files: sequence(many('xs:base64Binary')),
  arrays: sequence(many('t:Arrays')),
  defaults: sequence(many('t:Defaults')),
  attributes: sequence(many('t:Open')),
  untyped: sequence(many('xs:anyType')),
  any: sequence('<xs:any processContents="skip" minOccurs="0" maxOccurs="unbounded"/>'),
};

const definitions = (name, content) => `
  <definitions name="${name}" targetNamespace="urn:s" xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:t="urn:s"
      xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:xs="http://www.w3.org/2001/XMLSchema"
      xmlns:enc="http://schemas.xmlsoap.org/soap/encoding/">${content}</definitions>`;

export const OPERATION_NAMES = Object.keys(OPERATIONS);
const each = (make) => OPERATION_NAMES.map(make).join('');
const LITERAL = '<soap:body use="literal"/>';

/** A reply has the same element as its request, so that one envelope strains both sides. */
export const Literal = await loadWsdl(
  definitions(
    'Literal',
    `<types><xs:schema targetNamespace="urn:s" elementFormDefault="qualified">
      <xs:simpleType name="Doubles"><xs:list itemType="xs:double"/></xs:simpleType>
      ${Object.entries(TYPES)
        .map(([name, content]) => `<xs:complexType name="${name}">${content}</xs:complexType>`)
        .join('')}
      ${each((name) => `<xs:element name="${name}"><xs:complexType>${OPERATIONS[name]}</xs:complexType></xs:element>`)}
    </xs:schema></types>
    ${each((name) => `<message name="${name}"><part name="parameters" element="t:${name}"/></message>`)}
    <portType name="Literal">
      ${each((name) => `<operation name="${name}"><input message="t:${name}"/><output message="t:${name}"/><fault name="rows" message="t:rows"/></operation>`)}
    </portType>
    <binding name="Literal" type="t:Literal"><soap:binding style="document"/>
      ${each((name) => `<operation name="${name}"><input>${LITERAL}</input><output>${LITERAL}</output><fault name="rows"/></operation>`)}
    </binding>`,
  ),
);

const ENCODED =
  '<soap:body use="encoded" namespace="urn:s" encodingStyle="http://schemas.xmlsoap.org/soap/encoding/"/>';

export const Encoded = await loadWsdl(
  definitions(
    'Encoded',
    `<message name="items"><part name="items" type="enc:Array"/></message>
    <portType name="Encoded"><operation name="any"><input message="t:items"/><output message="t:items"/></operation></portType>
    <binding name="Encoded" type="t:Encoded"><soap:binding style="rpc"/>
      <operation name="any"><input>${ENCODED}</input><output>${ENCODED}</output></operation>
    </binding>`,
  ),
);

const both = (edit) => ({ inbound: edit, outbound: edit });

/** The features of each kind of endpoint, and of the client that calls it. */
export function featuresOf(identity) {
  const security = (require) =>
    wsSecurity({
      identity,
      trust: { certificates: [identity.cert] },
      apply: { sign: true, encrypt: { recipient: identity.cert } },
      require,
      replayCache: { claim: () => true },
    });
  // It lets a stranger's content reach decryption, and the signing and encryption of its echo.
  const open = security({ signed: false, encrypted: false, timestamp: false });
  const log = logging({ sink() {}, pretty: true, encrypted: 'decrypted' });
  return {
    plain: [],
    raw: [],
    encoded: [],
    tree: [editEnvelope({ inbound: ({ body }) => void body })],
    trees: [editEnvelope(both(({ body }) => void body))],
    headers: [editEnvelope(both(({ headers }) => void headers))],
    text: [editEnvelopeText(both((text) => text.replace('Body', 'Body')))],
    wire: [editWireText(both((text) => text.replace('Body', 'Body')))],
    addressed: [addressing()],
    mtom: [mtom()],
    logged: [log],
    open: [open],
    secured: [security()],
    everything: [open, log, mtom(), addressing()],
  };
}
