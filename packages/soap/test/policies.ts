// A WSDL with room for a policy at each place, for the tests of the client and of the command.
export const POLICY_NAMESPACES = [
  'http://www.w3.org/ns/ws-policy',
  'http://schemas.xmlsoap.org/ws/2004/09/policy',
];

export const policy = (content, attributes = '') => `<p:Policy ${attributes}>${content}</p:Policy>`;
const assertion = (name, content = '') => `<sp:${name}>${policy(content)}</sp:${name}>`;

export const ASKS = {
  token: assertion('SupportingTokens', assertion('UsernameToken')),
  digest: assertion('SupportingTokens', assertion('UsernameToken', '<sp:HashPassword/>')),
  timestamp: '<sp:IncludeTimestamp/>',
  https: assertion('TransportBinding', assertion('TransportToken', '<sp:HttpsToken/>')),
  signature: assertion('AsymmetricBinding', assertion('InitiatorToken', assertion('X509Token'))),
  encryption: '<sp:EncryptedParts><sp:Body/></sp:EncryptedParts>',
  symmetric: assertion('SymmetricBinding', assertion('ProtectionToken', assertion('X509Token'))),
};

export const envelope = (content = '', header = '') =>
  `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Header>${header}</e:Header><e:Body><ask xmlns="urn:desk">${content}</ask></e:Body></e:Envelope>`;

export const deskWsdl = ({
  namespace = POLICY_NAMESPACES[0],
  content = '',
  top = '',
  message = '',
  binding = '',
  operation = '',
  input = '',
  port = '',
  portTypeAttributes = '',
}) => `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:s="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:desk" targetNamespace="urn:desk" xmlns:p="${namespace}"
    xmlns:sp="http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702">${top}
  <types><xs:schema targetNamespace="urn:desk" elementFormDefault="qualified">
    <xs:element name="ask"><xs:complexType><xs:sequence>${content}</xs:sequence></xs:complexType></xs:element>
  </xs:schema></types>
  <message name="Ask">${message}<part name="body" element="t:ask"/></message>
  <portType name="Desk" ${portTypeAttributes}>
    <operation name="ask"><input message="t:Ask"/><output message="t:Ask"/></operation>
  </portType>
  <binding name="Desk" type="t:Desk">${binding}<s:binding transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="ask">${operation}<s:operation soapAction="urn:ask"/>
      <input>${input}<s:body use="literal"/></input><output><s:body use="literal"/></output>
    </operation>
  </binding>
  <service name="Desk">
    <port name="Desk" binding="t:Desk">${port}<s:address location="http://localhost/desk"/></port>
  </service>
</definitions>`;
