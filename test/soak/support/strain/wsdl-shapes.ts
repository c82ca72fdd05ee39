// WSDLs that a partner may serve.
import { ELEMENTS, LARGEST, MIB, run, SCALE, TEXTS, times } from './markup.js';

const definitions = (content) =>
  '<definitions targetNamespace="urn:s" xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:t="urn:s" ' +
  `xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/">${content}</definitions>`;
const schema = (content) =>
  definitions(`<types><xs:schema targetNamespace="urn:s">${content}</xs:schema></types>`);
const field = (index) => `<xs:element name="field${index}" type="xs:string" minOccurs="0"/>`;
const type = (index) =>
  `<xs:complexType name="T${index}"><xs:sequence>${times(20, field)}</xs:sequence></xs:complexType>`;
const operations = (count) =>
  definitions(
    '<message name="m"><part name="a" type="xs:string"/></message>' +
      `<portType name="P">${times(count, (index) => `<operation name="o${index}"><input message="t:m"/></operation>`)}</portType>` +
      `<binding name="B" type="t:P"><soap:binding style="rpc"/>${times(count, (index) => `<operation name="o${index}"><input><soap:body use="literal"/></input></operation>`)}</binding>`,
  );

const shape = (title, body, more = {}) => ({
  title: `a WSDL with ${title}`,
  endpoint: 'wsdl',
  body: () => Buffer.from(body()),
  ...more,
});

/** Only a client takes these. The server gives the same document at every path. */
export const WSDL_SHAPES = [
  shape('endless imports of dense documents', () =>
    definitions(
      `<import location="a/"/><documentation>${ELEMENTS['empty elements'](4 * MIB * SCALE)}</documentation>`,
    ),
  ),
  shape('6,000 types', () => schema(times(6000 * SCALE, type)), { mustPass: true }),
  shape('2,000 operations', () => operations(2000), { mustPass: true }),
  shape('long documentation', () => definitions(`<documentation>${TEXTS.entities(LARGEST)}</documentation>`)),
  shape('as many elements as fit', () =>
    schema(times(200_000 * SCALE, (index) => `<xs:element name="e${index}"/>`)),
  ),
  shape('too many types', () => schema(run(type)(LARGEST))),
  shape('too many elements', () => schema(run((index) => `<xs:element name="e${index}"/>`)(0.5 * LARGEST))),
];
