import { createHandler } from '@phasewire/http';
import { publishSoap } from '@phasewire/soap';
import { wsSecurity } from '@phasewire/ws-security';
import { defineFault, loadWsdl } from '@phasewire/wsdl';
import { expect } from 'chai';
import { listen, quietBus, rawRequest, until } from '../../../test/support/index.js';
import { DEPOT, phasewire } from './run.js';
import { serving } from './serving.js';

const NotFound = defineFault('NotFound');

describe('phasewire gateway', () => {
  it('logs in for its callers on loopback, and gives nothing of that away', async () => {
    const received = [];
    const bus = quietBus({ features: [wsSecurity({ users: () => 'token-secret' })] });
    publishSoap(bus, await loadWsdl(DEPOT), {
      echoOrder: (input) => input,
      upload: () => Promise.reject(new Error('Broken')),
      download({ name }, { url, request }) {
        if (name === 'there') return { content: Buffer.from('stored') };
        throw new NotFound(
          { name },
          `${url}, ${request.headers.get('authorization')}, basic-secret, token-secret`,
        );
      },
    });
    const handler = createHandler(bus);
    const partner = await listen((request, response) => {
      received.push(request.headers);
      handler(request, response.setHeader('Set-Cookie', 'session=1'));
    });
    const { url, printed } = await serving(
      ...['gateway', DEPOT, '--endpoint', `${partner}/depot`, '--listen', '0', '--log'],
      ...['--operation', 'download', '--operation', 'upload', '--trust-origin', 'https://app.example/'],
      ...['--basic', 'me:basic-secret', '--user', 'me:token-secret', '--unprotected-reply'],
    );
    const post = (path, input, headers) =>
      rawRequest(url + path, {
        headers: { 'Content-Type': 'application/json', ...headers },
        body: JSON.stringify(input),
      });
    expect(url).to.match(/^http:\/\/127\.0\.0\.1:/);

    expect((await post('/download', { name: 'there' }, { Authorization: 'Bearer theirs' })).text).to.equal(
      '{"content":"c3RvcmVk"}',
    );
    expect(JSON.parse((await post('/download', { name: 'gone' })).text)).to.include({
      status: 422,
      detail: '***, Basic ***, ***, ***',
    });
    expect(received[0].authorization).to.equal(`Basic ${btoa('me:basic-secret')}`);
    expect(received[1]).to.not.have.property('cookie');
    expect(JSON.parse((await post('/echoOrder', {})).text)).to.include({ status: 404 });
    expect((await post('/download', { name: 'there' }, { Origin: 'https://other.example' })).status).to.equal(
      403,
    );
    expect((await post('/download', { name: 'there' }, { Origin: 'https://app.example' })).status).to.equal(
      200,
    );

    const [, id] = /exchange ([\w-]+)/.exec((await post('/upload', { name: 'a', content: '' })).text);
    await until(() => printed().includes(`error in exchange ${id}: the service answered with a fault`));
    await until(() => printed().includes('POST /download download 422'));
  });

  it('exits 1 on an operation that there is not', async () => {
    const { status, stderr } = await phasewire('gateway', DEPOT, '--operation', 'downlaod');
    expect([status, /"download"/.test(stderr)]).to.eql([1, true]);
  });
});
