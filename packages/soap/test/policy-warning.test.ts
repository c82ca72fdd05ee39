import { HeaderMap } from '@phasewire/core';
import { createSoapClient } from '@phasewire/soap';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import { ASKS, deskWsdl, envelope, policy, POLICY_NAMESPACES } from './policies.js';

const transport = {
  send: async () => ({
    status: 200,
    headers: new HeaderMap({ 'Content-Type': 'text/xml' }),
    body: Buffer.from(envelope()),
  }),
};
const withToken = { soapHeaders: [parseXml('<Security xmlns="urn:s"><UsernameToken/></Security>')] };

/** The process's warnings during two calls. */
async function warningsOf(places, options = {}) {
  const [warnings, { emitWarning }] = [[], process];
  process.emitWarning = (warning, { code }) => warnings.push(`${code} ${warning}`);
  try {
    const client = await createSoapClient(deskWsdl(places), { transport, ...options });
    await client.call('ask');
    await client.call('ask');
  } finally {
    process.emitWarning = emitWarning;
  }
  return warnings;
}

describe('a security policy that a request does not meet', () => {
  for (const place of ['port', 'binding', 'operation', 'input', 'message']) {
    it(`gets one warning, inline or by reference on the ${place}`, async () => {
      const referred = { top: policy(ASKS.token, 'xml:id="P"'), [place]: '<p:PolicyReference URI="#P"/>' };
      for (const namespace of POLICY_NAMESPACES) {
        for (const places of [{ [place]: policy(ASKS.token) }, referred]) {
          const warnings = await warningsOf({ namespace, ...places });
          expect(warnings).to.have.length(1);
          expect(warnings[0]).to.match(/^PHASEWIRE_UNMET_POLICY .*UsernameToken.*apply\.usernameToken/);
        }
      }
    });
  }

  it('is found through PolicyURIs, even if it refers to itself', async () => {
    const top = policy(`<p:PolicyReference URI="#P"/>${ASKS.timestamp}`, 'xml:id="P"');
    expect((await warningsOf({ top, portTypeAttributes: 'p:PolicyURIs="#P"' }))[0]).to.include(
      'apply.timestamp',
    );
  });

  it('has each thing named that it asks for', async () => {
    const [warning] = await warningsOf({ binding: policy(ASKS.signature), input: policy(ASKS.encryption) });
    expect(warning).to.match(/apply\.sign.*apply\.encrypt/);
    expect((await warningsOf({ binding: policy(ASKS.https) }))[0]).to.include('https');
    expect((await warningsOf({ binding: policy(ASKS.symmetric) }))[0]).to.match(
      /wsSecurity\(\{ policy: true \}\).*a symmetric key/,
    );
  });

  it('gets no warning once it is met, by whatever means', async () => {
    const places = { binding: policy(ASKS.https + ASKS.token), input: policy(ASKS.encryption) };
    expect(await warningsOf(places, { ...withToken, address: 'https://localhost/desk' })).to.eql([]);
  });

  it('is judged by its nearest alternative, and without what is optional', async () => {
    const alternatives = `<p:ExactlyOne><p:All>${ASKS.symmetric}</p:All><p:All>${ASKS.token}</p:All></p:ExactlyOne>`;
    const binding = policy(`${alternatives}<sp:IncludeTimestamp p:Optional="true"/>`);
    expect((await warningsOf({ binding }))[0]).to.match(/for: a UsernameToken \([^)]*\)$/);
    expect(await warningsOf({ binding }, withToken)).to.eql([]);
  });
});
