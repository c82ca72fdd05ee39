import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadWsdl } from '@phasewire/wsdl';
import { expect } from 'chai';
import { listen, scratchFolder } from '../../../test/support/index.js';
import { explorerOf } from './support.js';

const wsdlWith = (
  input,
) => `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:d="urn:d" targetNamespace="urn:d"
    xmlns:s="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:m="http://schemas.xmlsoap.org/wsdl/mime/"
    xmlns:x="http://www.w3.org/2001/XMLSchema" name="Desk">
  <types><x:schema targetNamespace="urn:d">
    <x:element name="login" type="x:string"/><x:element name="ask" type="x:string"/>
  </x:schema></types>
  <message name="in"><part name="ask" element="d:ask"/><part name="scan" type="x:base64Binary"/></message>
  <message name="head"><part name="login" element="d:login"/></message>
  <message name="out"><part name="ask" element="d:ask"/></message>
  <portType name="Desk"><operation name="ask">
    <input message="d:${input.includes('scan') ? 'in' : 'out'}"/><output message="d:out"/>
  </operation></portType>
  <binding name="Desk" type="d:Desk"><s:binding transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="ask"><input>${input}</input><output><s:body use="literal"/></output></operation>
  </binding>
</definitions>`;
const BODY = '<s:body use="literal" parts="ask"/>';

async function deskWith(input, options = {}) {
  const path = join(scratchFolder(), 'desk.wsdl');
  writeFileSync(path, wsdlWith(input));
  const { ask } = await explorerOf({ contract: await loadWsdl(path), ...options });
  const { sample } = await ask('operation?port=0&name=ask');
  return (action, text = sample) =>
    ask(action, { port: 0, operation: 'ask', format: 'json', text, files: [] });
}

describe('what the page is given', () => {
  it("has none of the client's secrets, even where a fault repeats them", async () => {
    let sent;
    const url = await listen(async (request, response) => {
      sent = String(Buffer.concat(await request.toArray()));
      const { authorization, 'x-own': own } = request.headers;
      const words = [authorization.slice(6), own, request.url.split('=')[1], 'p@ss-SECRET H-SECRET \x80'];
      const fault = `<s:Fault><faultcode>s:Client</faultcode><faultstring>${words.join(' ')}</faultstring></s:Fault>`;
      const xml = `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${fault}</s:Body></s:Envelope>`;
      response.writeHead(500, { 'Content-Type': 'text/xml; charset=windows-1252' }).end(xml, 'latin1');
    });
    const post = await deskWith(`${BODY}<s:header message="d:head" part="login" use="literal"/>`, {
      client: {
        address: `${url.replace('//', '//ada:p%40ss-SECRET@')}/?apikey=Q-SECRET`,
        headers: { 'X-Own': 'O-SECRET' },
        headerParts: { login: 'H-SECRET' },
      },
      copy: { flags: ['--failover', `${url}/?apikey=F-SECRET`] },
    });
    const [call, check] = [await post('call'), await post('check')];
    expect(sent).to.include('>H-SECRET<');
    expect(call.failure.message).to.equal('*** *** *** *** *** €');
    expect(call.exchanges[0].reply.content).to.include('*** €');
    expect(check.spellings.xml).not.to.include('login');
    expect(JSON.stringify([call, check])).not.to.include('SECRET');
    const own = JSON.stringify({ ...JSON.parse(check.spellings.json), $headers: { login: 'mine' } });
    expect((await post('check', `\ufeff${own}`)).spellings.xml).to.include('>mine<');
  });

  it('has no XML for an input whose attachments that would lose', async () => {
    const parts = `<m:part>${BODY}</m:part><m:part><m:content part="scan" type="image/png"/></m:part>`;
    const post = await deskWith(`<m:multipartRelated>${parts}</m:multipartRelated>`);
    const { spellings } = await post('check');
    expect(JSON.parse(spellings.json).$attachments).to.have.keys('scan');
    expect(spellings).not.to.have.property('xml');
  });
});
