import { Attachment, Fault } from '@phasewire/core';
import {
  adding,
  cert,
  encrypting,
  loggingIn,
  sealing,
  setClock,
  signing,
  vault,
} from '../../packages/ws-security/test/vault.js';
import { mutateText, mutateXml } from './mutate.js';
import { allowOwn, fuzz } from './run.js';

const SETUPS = {
  password: () => loggingIn(),
  digest: () => loggingIn({ digest: true }),
  signed: () => signing(),
  certified: () => adding(signing(), { server: { trust: { authorities: [cert('ca')] } } }),
  thumbprint: () => ({ ...signing({ sign: { keyReference: 'thumbprint' } }), soapVersion: '1.2' }),
  issuer: () => signing({ sign: { keyReference: 'issuer-serial' } }),
  encrypted: () => encrypting(),
  sealed: () => sealing(),
  encryptedFirst: () => sealing({ order: 'encrypt-then-sign' }),
  signedPart: () => ({ ...signing({ attachments: 'complete' }), hasPart: true }),
  sealedPart: () => ({ ...sealing({ attachments: 'complete' }), hasPart: true }),
};
const TOKENS = [
  ...[
    '#',
    'cid:',
    'cid:note',
    '=',
    ',',
    '+',
    'CN=',
    '\\C3',
    '#0c',
    '#default',
    '0000-00-00T00:00:00Z',
    '275761',
  ],
  'http://www.w3.org/2000/09/xmldsig#enveloped-signature',
  'http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256',
  'http://www.w3.org/2001/04/xmlenc#aes128-cbc',
  'http://www.w3.org/2001/04/xmlenc#Element',
  'http://www.w3.org/2009/xmlenc11#rsa-oaep',
];

/** Every mutation of a message has the same nonce, and would be refused as a replay. */
const replayCache = { claim: () => true };

/** A server, and a request that our own client has made for it. Its keys and nonces are not seeded. */
async function captured({ hasPart, soapVersion, ...sides }) {
  const made = await vault({ ...adding(sides, { server: { replayCache } }), soapVersion });
  const attachments = hasPart ? [Attachment.from(Buffer.from('words'), { id: 'note' })] : [];
  await made.client.call('echo', { text: 'hello' }, { attachments });
  return made;
}

fuzz('a Security header', {
  rounds: 250,
  async prepare() {
    setClock(Date.now());
    const vaults = {};
    for (const [name, options] of Object.entries(SETUPS)) vaults[name] = await captured(options());
    return {
      make(choices) {
        const setup = choices.pick(Object.keys(SETUPS));
        const { request } = vaults[setup].wire;
        const text =
          choices.below(10) === 0
            ? mutateText(request, choices, TOKENS)
            : request.replace(/<(\w+:Envelope)[^]*<\/\1>/, (envelope) =>
                Buffer.from(mutateXml(envelope, choices, TOKENS)).toString('latin1'),
              );
        return { setup, text };
      },
      async attempt({ setup, text }) {
        const { post, bus, calls } = vaults[setup];
        const reply = await post(text);
        // A sender is told nothing, so a mistake of ours shows only in the reports.
        for (const error of bus.errors.splice(0)) allowOwn(error);
        if (calls.splice(0).length === 0) throw new Fault(reply.text);
      },
    };
  },
});
