import { Principal } from '@phasewire/core';
import { Verified } from '@phasewire/ws-security';
import { canonicalize, parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import {
  adding,
  cert,
  expectEcho,
  expectRefusal,
  identity,
  loggingIn,
  onTree,
  ORDERS,
  sealing,
  signing,
} from './vault.js';

const SAML = 'urn:oasis:names:tc:SAML';
const assertion = (content = '') =>
  `<a:Assertion xmlns:a="${SAML}:2.0:assertion" ID="_1">\r\n <a:Issuer>Grüße&#13;<!--note--></a:Issuer>${content}</a:Assertion>`;
const OLD = `<Assertion xmlns="${SAML}:1.0:assertion" AssertionID="_1"/>`;
const WSSE = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd';
const binary = (type) =>
  `<BinarySecurityToken xmlns="${WSSE}" ValueType="${type}">AAAA</BinarySecurityToken>`;

/** Only the client sends the token. */
function carrying(sides, apply, server = {}) {
  const client = { apply: { ...sides.client.apply, ...apply } };
  return adding(sides, { client, server: { checkToken: () => true, ...server } });
}

describe('a token from elsewhere', () => {
  for (const order of ORDERS) {
    it(`reaches the server's function as it was issued, signed and encrypted, with ${order}`, async () => {
      const issued = parseXml(
        `<Response xmlns:xs="urn:types" xmlns="urn:outer">${assertion('<Plain/>')}</Response>`,
      ).child();
      const formOf = (token) =>
        [...canonicalize(token, { inclusivePrefixes: ['xs', ''], withComments: true })].join('');
      let received;
      const checkToken = async (token) => ((received = parseXml(token.toString())), { principal: 'carol' });
      const { calls, wire } = await expectEcho(
        carrying(sealing({ order }), { token: async () => issued }, { checkToken }),
      );
      expect(formOf(received)).to.equal(formOf(issued));
      expect(calls[0].get(Principal)).to.equal('carol');
      expect(calls[0].get(Verified).signed).to.include('Assertion');
      expect(wire.request).not.to.include('Assertion');
    });
  }

  for (const [token, mark] of [
    [assertion(), '1.1#SAMLID">_1<'],
    [OLD, '1.0#SAMLAssertionID">_1<'],
    [binary('urn:own'), 'ValueType="urn:own"/>'],
  ]) {
    it(`can be the reference to a key that it vouches for: ${mark}`, async () => {
      const apply = { token, sign: { keyReference: 'token' } };
      const vouching = (name) =>
        carrying(signing(), apply, { trust: undefined, checkToken: () => ({ certificate: cert(name) }) });
      const { wire, calls } = await expectEcho(vouching('client'));
      expect(wire.request).to.include(mark);
      expect(calls[0].get(Verified).signer.subject).to.include('CN=client');
      await expectRefusal(vouching('stranger'), /signature value is wrong/);
    });
  }

  it('makes no certificate trusted by holding it', async () => {
    const holding = (name) => {
      const held = String(cert(name)).replace(/-----.*-----/g, '');
      const content = `<a:SubjectConfirmation><X509Certificate xmlns="http://www.w3.org/2000/09/xmldsig#">${held}</X509Certificate></a:SubjectConfirmation>`;
      const sides = adding(signing(), { client: { identity: identity(name) } });
      return carrying(sides, { token: assertion(content), sign: { keyReference: 'token' } });
    };
    await expectEcho(holding('client'));
    await expectRefusal(holding('stranger'), /not trusted/);
  });

  it('is refused unless a function accepts it, and is required where there is one', async () => {
    const token = assertion();
    await expectRefusal(carrying(signing(), { token }, { checkToken: undefined }), /Assertion.*`checkToken`/);
    for (const verdict of [false, undefined, 'yes']) {
      await expectRefusal(carrying(signing(), { token }, { checkToken: () => verdict }), /turned down/);
    }
    await expectRefusal(carrying(signing(), {}), /no token from elsewhere/);
  });

  it('cannot be changed, or joined by a second, once it is signed', async () => {
    for (const [edit, reason] of [
      [(root) => (root.find('Issuer').text = 'other'), /digest of Assertion/],
      [(root) => root.find('Security').prepend(parseXml(OLD.replace('_1', '_2'))), /more than one token/],
      [(root) => root.child('Header').append(parseXml(OLD)), /More than one element has the id/],
    ]) {
      await expectRefusal(
        { ...carrying(signing(), { token: assertion() }), changeRequest: onTree(edit) },
        reason,
      );
    }
  });

  for (const [token, name] of [
    [
      binary('http://docs.oasis-open.org/wss/oasis-wss-kerberos-token-profile-1.1#GSS_Kerberosv5_AP_REQ'),
      /Kerberos is not supported/,
    ],
    [
      '<SecurityContextToken xmlns="http://schemas.xmlsoap.org/ws/2005/02/sc"/>',
      /WS-SecureConversation is not supported/,
    ],
  ]) {
    it(`is refused by name: ${name.source}`, () =>
      expectRefusal(carrying(loggingIn(), { token }, { checkToken: undefined }), name));
  }
});
