// A relay between two peers, so that what is said about the wire rests on the word of neither.
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { gunzipSync } from 'node:zlib';
import { createHandler } from '@phasewire/http';
import { expect } from 'chai';

/** What marks each version of SOAP on the wire. */
export const VERSIONS = {
  '1.1': { mediaType: 'text/xml', namespace: 'http://schemas.xmlsoap.org/soap/envelope/' },
  '1.2': { mediaType: 'application/soap+xml', namespace: 'http://www.w3.org/2003/05/soap-envelope' },
};

/**
 * Relays to a server until the suite ends, and keeps each POST with its reply in `exchanges`.
 * The Host header passes unchanged, so a WSDL that is fetched through the tap names the tap.
 */
export async function startWireTap(afterSuite, target) {
  const exchanges = [];
  async function relay(incoming, outgoing) {
    const { method, headers, url } = incoming;
    const sent = Buffer.concat(await incoming.toArray());
    const [reply] = await once(
      request(target + url, { method, headers, agent: false }).end(sent),
      'response',
    );
    const received = Buffer.concat(await reply.toArray());
    if (method === 'POST') {
      exchanges.push({
        request: recordOf(incoming, sent),
        reply: { status: reply.statusCode, ...recordOf(reply, received) },
      });
    }
    outgoing.writeHead(reply.statusCode, reply.headers).end(received);
  }
  const server = createServer((incoming, outgoing) => {
    relay(incoming, outgoing).catch((error) => outgoing.writeHead(502).end(String(error)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterSuite(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, exchanges };
}

/** Serves a bus behind a tap until the suite ends. */
export async function tapBus(afterSuite, bus) {
  const server = createServer(createHandler(bus));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterSuite(() => server.close().closeAllConnections());
  return startWireTap(afterSuite, `http://127.0.0.1:${server.address().port}`);
}

/** Asserts that a request or a reply, plain or MTOM, has the media type and the envelope of a version. */
export function expectSoapVersion({ headers, text }, version) {
  const contentType = headers['content-type'];
  const [, mediaType] = /start-info="([^";]+)/.exec(contentType) ?? /^([^;]+)/.exec(contentType);
  const [envelope, prefix] = /<([\w-]+):Envelope\s[^>]*>/.exec(text);
  const [, namespace] = new RegExp(`xmlns:${prefix}="([^"]*)"`).exec(envelope);
  expect({ mediaType, namespace }).to.deep.equal(VERSIONS[version]);
}

function recordOf({ headers }, body) {
  const bytes = headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body;
  return { headers, bytes, text: bytes.toString() };
}
