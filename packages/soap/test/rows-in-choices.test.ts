import { memoryTransport, Phase } from '@phasewire/core';
import { createSoapClient, publishSoap } from '@phasewire/soap';
import { loadWsdl } from '@phasewire/wsdl';
import { expect } from 'chai';
import { failureOf, quietBus } from '../../../test/support/index.js';

const element = (name, more = '') => `<xs:element name="${name}" type="xs:int" ${more}/>`;
const many = (name, min = 1) => element(name, `minOccurs="${min}" maxOccurs="unbounded"`);
const sequence = (...steps) => `<xs:sequence>${steps.join('')}</xs:sequence>`;
const optional = (...steps) => `<xs:sequence minOccurs="0">${steps.join('')}</xs:sequence>`;
const choice = (...steps) => `<xs:choice>${steps.join('')}</xs:choice>`;
const [r, y, z] = [many('r'), element('y'), element('z')];
const wrapped = `<xs:element name="w"><xs:complexType>${sequence(r)}</xs:complexType></xs:element>`;

const wsdlOf = (model) => `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" targetNamespace="urn:a"
  xmlns:s="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:a">
  <types><xs:schema targetNamespace="urn:a">
    <xs:element name="a"><xs:complexType>${model}</xs:complexType></xs:element>
  </xs:schema></types>
  <message name="m"><part name="body" element="t:a"/></message>
  <portType name="A"><operation name="a"><input message="t:m"/><output message="t:m"/></operation></portType>
  <binding name="A" type="t:A"><s:binding transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="a"><input><s:body use="literal"/></input><output><s:body use="literal"/></output></operation>
  </binding>
</definitions>`;

async function* cursor(...rows) {
  yield* rows;
}

/** Sends values to a service that passes its streamed request on as its reply, and gives the XML of that. */
async function echoed(model, values, path = 'r') {
  const [contract, bus] = [await loadWsdl(wsdlOf(model)), quietBus()];
  publishSoap(bus, contract, { a: (input) => input }, { path: '/a', stream: { a: path } });
  let text;
  const keep = {
    id: 'keep',
    phase: Phase.USER_STREAM,
    handleMessage: async ({ body }) => body.replace((text = await body.text())),
  };
  const client = await createSoapClient(contract, {
    address: '/a',
    transport: memoryTransport(bus),
    in: [keep],
  });
  await client.call('a', values);
  return text.match(/<\/?\w>|\d+(?=<)/g).join('');
}

describe('rows among choices and optional groups', () => {
  const rows = '<r>1</r><r>2</r>';
  for (const [what, model, values, xml, path] of [
    ['a branch that needs two', choice(many('r', 2), z), { r: cursor(1, 2) }, rows],
    ['none, beside another branch', choice(r, z), { r: cursor(), z: 3 }, '<z>3</z>'],
    ['none, beside other rows', choice(r, many('s')), { r: cursor(), s: cursor(3) }, '<s>3</s>'],
    ['none, in an optional group', sequence(optional(r, y), z), { r: cursor(), z: 3 }, '<z>3</z>'],
    ['a choice after them', sequence(r, choice(y, z)), { r: cursor(1, 2), z: 3 }, `${rows}<z>3</z>`],
    [
      'a group after them',
      sequence(r, optional(y, z)),
      { z: 4, y: 3, r: cursor(1, 2) },
      `${rows}<y>3</y><z>4</z>`,
    ],
    [
      'a value after them in their branch',
      choice(sequence(r, y), z),
      { r: cursor(1, 2), y: 3 },
      `${rows}<y>3</y>`,
    ],
    [
      'a choice after their parent',
      sequence(wrapped, choice(y, z)),
      { w: { r: cursor(1, 2) }, z: 3 },
      `<w>${rows}</w><z>3</z>`,
      'w.r',
    ],
    [
      'their parent in xs:all',
      `<xs:all>${element('y', 'minOccurs="0"')}${wrapped}${z}</xs:all>`,
      { w: { r: cursor(1, 2) }, z: 3 },
      `<w>${rows}</w><z>3</z>`,
      'w.r',
    ],
  ]) {
    it(`are sent and passed on: ${what}`, async () => {
      expect(await echoed(model, values, path)).to.equal(xml);
    });
  }

  for (const [model, values, message] of [
    [choice(many('r', 2), z), { r: cursor(1) }, 'r: expected at least 2, got 1'],
    [choice(r, z), { r: cursor() }, 'one of r, z is required'],
    [choice(r, z), { r: cursor(1), z: 3 }, 'r, z cannot be given together'],
    [choice(r, many('s')), { r: cursor(1), s: cursor(2) }, 'r, s cannot be given together'],
    [optional(r, y), { r: cursor(1) }, 'y: the element y is required'],
    [sequence(choice(y, z), r), { r: cursor('never pulled') }, 'one of y, z is required'],
  ]) {
    it(`are refused as an array would be: ${message}`, async () => {
      expect((await failureOf(echoed(model, values))).message).to.include(message);
    });
  }
});
