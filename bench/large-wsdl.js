// A WSDL shaped like that of a business suite: documented records that extend one base and refer to one another, code
// lists, and four operations for each record. Every type is needed by some operation.

export const NAMESPACE = 'urn:example:suite';

const RECORDS = 375;
const VERBS = ['get', 'find', 'save', 'remove'];
const WORDS = ['name', 'status', 'amount', 'owner', 'region', 'created', 'reference', 'quantity', 'note'];
const BUILT_INS = ['string', 'string', 'int', 'decimal', 'string', 'dateTime', 'boolean', 'long', 'date'];

const times = (count, write) => Array.from({ length: count }, (_, n) => write(n)).join('\n');
const documented = (text) => `<xs:annotation><xs:documentation>${text}</xs:documentation></xs:annotation>`;
const element = (name, type, more = '') => `        <xs:element name="${name}" type="${type}"${more}/>`;
const sequence = (...elements) => `<xs:sequence>\n${elements.join('\n')}\n      </xs:sequence>`;
const MANY = ' minOccurs="0" maxOccurs="unbounded"';

function field(record, n) {
  const name = `${WORDS[(record + n) % WORDS.length]}${n}`;
  const own = { 3: `t:Code${record}`, 7: `t:Key${record}`, 11: `t:Record${(record * 7 + n) % RECORDS}` };
  const type = own[n % 12] ?? `xs:${BUILT_INS[n % BUILT_INS.length]}`;
  if (n % 6 !== 0) return element(name, type, ' minOccurs="0" nillable="true"');
  return `        <xs:element name="${name}" type="${type}" minOccurs="0">
          ${documented(`The ${name} of record ${record}, as it was last saved.`)}
        </xs:element>`;
}

function typesOf(record) {
  const wrapper = (name, content) =>
    `    <xs:element name="${name}"><xs:complexType>${sequence(content)}</xs:complexType></xs:element>`;
  const wrappers = VERBS.flatMap((verb) => [
    wrapper(`${verb}${record}`, element('record', `t:Record${record}`)),
    wrapper(`${verb}${record}Response`, element('record', `t:Record${record}`, MANY)),
  ]);
  return `    <xs:simpleType name="Code${record}"><xs:restriction base="xs:string">
${times(8, (n) => `      <xs:enumeration value="${WORDS[n].toUpperCase()}_${record}"/>`)}
    </xs:restriction></xs:simpleType>
    <xs:simpleType name="Key${record}"><xs:restriction base="xs:string">
      ${record % 10 === 0 ? `<xs:pattern value="[A-Z]{2}\\d{1,${5 + record / 10}}"/>` : '<xs:maxLength value="40"/>'}
    </xs:restriction></xs:simpleType>
    <xs:complexType name="Record${record}">
      ${documented(`Record ${record} of the suite.`)}
      <xs:complexContent><xs:extension base="t:Entity">${sequence(times(36, (n) => field(record, n)))}
      </xs:extension></xs:complexContent>
    </xs:complexType>
${wrappers.join('\n')}`;
}

const forOperations = (write) =>
  times(RECORDS, (record) => VERBS.map((verb) => write(verb + record)).join('\n'));
const message = (name) => `  <message name="${name}"><part name="parameters" element="t:${name}"/></message>`;

/** The WSDL, of about 3 MB. */
export function largeWsdl() {
  const literal = '<soap:body use="literal"/>';
  return `<?xml version="1.0" encoding="UTF-8"?>
<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="${NAMESPACE}" targetNamespace="${NAMESPACE}">
  <types><xs:schema targetNamespace="${NAMESPACE}" elementFormDefault="qualified">
    <xs:complexType name="Entity">${sequence(element('id', 'xs:string'))}</xs:complexType>
${times(RECORDS, typesOf)}
  </xs:schema></types>
${forOperations((name) => `${message(name)}\n${message(`${name}Response`)}`)}
  <portType name="Suite">
${forOperations((name) => `    <operation name="${name}"><input message="t:${name}"/><output message="t:${name}Response"/></operation>`)}
  </portType>
  <binding name="SuiteSoap" type="t:Suite">
    <soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
${forOperations((name) => `    <operation name="${name}"><soap:operation soapAction="${name}"/><input>${literal}</input><output>${literal}</output></operation>`)}
  </binding>
  <service name="SuiteService">
    <port name="SuiteSoap" binding="t:SuiteSoap"><soap:address location="http://localhost/suite"/></port>
  </service>
</definitions>
`;
}
