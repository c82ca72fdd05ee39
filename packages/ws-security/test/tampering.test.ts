// TAMPER_SEED gives other changes, and TAMPER_ROUNDS says how many each kind of message gets. CI also runs 90.
import { Attachment, Phase } from '@phasewire/core';
import { addressing, addSoapHeader, envelopeOf } from '@phasewire/soap';
import { Verified } from '@phasewire/ws-security';
import { xml, XmlElement } from '@phasewire/xml';
import { expect } from 'chai';
import { seededChoices } from '../../../test/interop/support/random-xml.js';
import {
  copyOfCiphertext,
  includeOf,
  moveTextToPart,
  ownCiphertext,
  replyToWith,
  setHeader,
  tampering,
  wsaHeader,
} from './tamper.js';
import { adding, cert, endorsing, identity, sealing, setClock, sharing, signing, vault } from './vault.js';

const { TAMPER_SEED = '1', TAMPER_ROUNDS = '30' } = process.env;
const TICKET = '{urn:gate}Ticket';
/** Each secret starts so. The texts are base64 too, so that they can be moved into parts. */
const SECRET = 'Secr';
const FILE = `${SECRET}et file `.repeat(200);

/** The elements that matter most are picked more often than the many inside a signature. */
function anyElement({ root }, { below, pick }) {
  const all = root.findAll();
  const outer = all.filter(({ parent }) =>
    /^(Header|Security|Body|EncryptedHeader|echo|echoResponse)$/.test(parent.local),
  );
  return pick(below(4) > 0 && outer.length > 0 ? outer : [root, ...all].slice(all.length > 0 ? 1 : 0));
}

function place(message, choices, node) {
  const target = anyElement(message, choices);
  const way = target.parent ? choices.pick(['append', 'before', 'after', 'replaceChildren']) : 'append';
  target[way](node);
}

/** Something that would show a secret if it were decrypted, or included, and sent back. */
function loot(message, { below, pick }) {
  const ciphertexts = message.root.findAll('EncryptedData');
  if (message.parts.length > 0 && below(2) === 0) return includeOf(pick(message.parts).id);
  return ciphertexts.length > 0 ? copyOfCiphertext(message, pick(ciphertexts)) : xml`<text>forged</text>`;
}

function echoed(content, { pick }) {
  const local = pick(['MessageID', 'Action', 'ReplyTo']);
  return local === 'ReplyTo' ? replyToWith(content) : wsaHeader(local, content);
}

const CHANGES = {
  move: (message, choices) => place(message, choices, anyElement(message, choices).remove()),
  copy: (message, choices) => place(message, choices, anyElement(message, choices).clone()),
  remove: (message, choices) => anyElement(message, choices).remove(),
  unlist: ({ root }, { pick }) =>
    pick([undefined, ...root.findAll('DataReference'), ...root.findAll('EncryptedKey')])?.remove(),
  hoist(message, choices) {
    const element = anyElement(message, choices);
    if (element.parent?.parent) element.parent.before(element);
  },
  wrap(message, choices) {
    const element = anyElement(message, choices);
    if (!element.parent) return;
    const forged = new XmlElement(
      element,
      {},
      element.child() ? element.children().map((child) => child.clone()) : 'forged',
    );
    if (choices.below(2) === 0) element.before(forged);
    const wrapper = new XmlElement('{urn:stranger}Wrapper', {}, [element]);
    choices.pick([message.root.child('Header'), message.root.find('Signature')])?.append(wrapper);
  },
  reorder(message, choices) {
    const element = anyElement(message, choices);
    element.parent?.[choices.pick(['append', 'prepend'])](element);
  },
  include(message, { pick }) {
    const texts = message.root
      .findAll()
      .filter((element) => !element.child() && /^([\w+/]{4})+$/.test(element.text));
    const own = texts.filter(({ text }) => text.startsWith(SECRET));
    if (texts.length > 0) moveTextToPart(message, pick(pick([texts, own.length > 0 ? own : texts])));
  },
  reorderParts: ({ parts }) => parts.reverse(),
  dropPart: ({ parts }, { below }) => parts.splice(below(parts.length + 1), 1),
  plant: (message, choices) => place(message, choices, loot(message, choices)),
  plantInEcho(message, choices) {
    const header = echoed(loot(message, choices), choices);
    setHeader(message, header.local, header);
  },
  addEncrypted(message, choices, recipient) {
    const content = loot(message, choices);
    const header =
      choices.below(2) === 0 ? echoed(content, choices) : new XmlElement('{urn:stranger}Junk', {}, [content]);
    setHeader(
      message,
      header.local,
      ownCiphertext(message, header, recipient, choices.pick(['start', 'end'])),
    );
  },
};

const targets = ['timestamp', 'addressing', 'body', TICKET];
const hidden = { sign: { targets }, encrypt: { targets: ['body', TICKET] } };
const requiring = (sides, require) =>
  adding(sides, { client: { require }, server: { require: { ...sides.server.require, ...require } } });
const TOKEN = `<Assertion xmlns="urn:oasis:names:tc:SAML:2.0:assertion" ID="_1">${SECRET}etClaim0</Assertion>`;
const withToken = [...targets, 'token'];
const checkingTokens = (sides) =>
  adding(sides, {
    client: { checkToken: ({ text }) => text === `${SECRET}etClaim0` && { certificate: cert('server') } },
    server: { checkToken: ({ text }) => text === `${SECRET}etClaim0` && { certificate: cert('client') } },
  });
const SIGNED = {
  signed: () => requiring(signing({ sign: { targets }, signatureConfirmation: true }), { signed: targets }),
  'signed with its parts complete': () => ({
    ...requiring(signing({ sign: { targets }, attachments: 'complete' }), { signed: targets }),
    soapVersion: '1.2',
  }),
  'signed and then encrypted': () => requiring(sealing(hidden), { signed: targets }),
  'encrypted and then signed': () =>
    requiring(sealing({ ...hidden, order: 'encrypt-then-sign' }), { signed: targets, encrypted: false }),
  'signed inclusively by RSA-PSS, and endorsed': () =>
    requiring(signing({ sign: { targets, canonicalization: 'inclusive', padding: 'pss' }, endorse: true }), {
      signed: targets,
    }),
  'signed and encrypted under a symmetric key': () => requiring(sharing(hidden), { signed: targets }),
  'encrypted with derived keys, signed and endorsed': () =>
    requiring(endorsing({ ...hidden, derivedKeys: '1.3', order: 'encrypt-then-sign' }), { signed: targets }),
  'signed by the key of a token': () =>
    requiring(
      checkingTokens(signing({ token: TOKEN, sign: { targets: withToken, keyReference: 'token' } })),
      { signed: withToken },
    ),
};
/** Nothing ties such a request together, so it may be changed. Its replies are plain. */
const unsigned = (require) => ({
  client: {
    apply: {
      usernameToken: { username: 'alice', password: `${SECRET}etPw` },
      encrypt: { recipient: cert('server'), targets: ['body', 'usernameToken', TICKET] },
    },
    require: { encrypted: false },
  },
  server: { identity: identity('server'), users: () => `${SECRET}etPw`, require },
});
const UNSIGNED = {
  'only encrypted': () => unsigned({ encrypted: true }),
  'encrypted unasked': () => unsigned({}),
};

const parts = () => ['one', 'two'].map((id) => Attachment.from(Buffer.from(`${SECRET}et ${id}`), { id }));
const ticket = () => xml`<g:Ticket xmlns:g="urn:gate">${SECRET}etTicket</g:Ticket>`;
const VALUES = { text: `${SECRET}etText00`, extra: { $any: [`${SECRET}etExtra0`] } };
const values = () => ({ ...VALUES, file: Buffer.from(FILE) });
const EXPECTED = {
  ...VALUES,
  file: FILE,
  parts: [`${SECRET}et one`, `${SECRET}et two`],
  tickets: [`${SECRET}etTicket`],
  timestamps: 1,
};

/** All that an application can learn of a message: its values, its tree, its parts and the report. */
async function viewOf(message, { text, extra, file }) {
  const { headers, body } = envelopeOf(message);
  expect([body.find('text')?.text, body.find('extra')?.text]).to.eql([text, extra?.$any[0]]);
  const { signed } = message.exchange.require(Verified);
  const listed = await message.attachments.list();
  const ids = listed.map(({ id }) => `cid:${id}`);
  expect(ids).to.include.members(signed.filter((name) => name.startsWith('cid:')));
  return {
    text,
    extra,
    file: await file?.text(),
    parts: await Promise.all(
      listed.filter(({ id }) => id === 'one' || id === 'two').map((part) => part.text()),
    ),
    tickets: headers.filter(({ name }) => name === TICKET).map((header) => header.text),
    timestamps: headers.find(({ local }) => local === 'Security').children('Timestamp').length,
  };
}

/** Makes calls whose request or reply is changed, and gives `check` what the application saw, if anything, and the wire. */
async function tamperWith(direction, options, check) {
  setClock(Date.now());
  const replayCache = { claim: () => true };
  let change = (text) => text;
  let seen;
  const watch = {
    id: 'watch',
    phase: Phase.USER_LOGICAL,
    handleMessage: async (message) =>
      void (seen = await viewOf(message, message.values).catch((error) => error)),
  };
  const watching = (side) => [addressing(), ...(direction === side ? [{ name: 'watch', in: [watch] }] : [])];
  const isSigned = options.server.apply !== undefined;
  const { client, wire } = await vault({
    ...options,
    ...adding(options, { client: { replayCache }, server: { replayCache } }),
    serverFeatures: watching('request'),
    clientFeatures: watching('reply'),
    [direction === 'request' ? 'changeRequest' : 'changeReply']: (text) => change(text),
    echo(_input, exchange) {
      if (!isSigned) return {};
      addSoapHeader(exchange, ticket());
      for (const part of parts()) exchange.reply.attachments.add(part);
      return values();
    },
  });
  const counts = { accepted: 0, refused: 0 };
  for (let round = 0; round <= Number(TAMPER_ROUNDS); round++) {
    const choices = seededChoices(`${TAMPER_SEED}:${round}`);
    const names =
      round === 0
        ? []
        : [
            Object.keys(CHANGES)[round % Object.keys(CHANGES).length],
            ...choices.upTo(1, () => choices.pick(Object.keys(CHANGES))),
          ];
    const recipient = cert(direction === 'request' ? 'server' : 'client');
    let mistake;
    change = tampering((message) => {
      try {
        for (const name of names) CHANGES[name](message, choices, recipient);
      } catch (error) {
        mistake = error;
      }
    });
    seen = undefined;
    await client
      .call('echo', values(), { attachments: parts(), soapHeaders: [ticket()] })
      .catch(() => undefined);
    if (mistake) throw mistake;
    if (round === 0) expect(seen, 'the unchanged message').to.be.an('object');
    counts[seen ? 'accepted' : 'refused']++;
    check(seen, wire, `TAMPER_SEED=${TAMPER_SEED}, round ${round} (${names}): ${wire[direction]}`);
  }
  expect(counts.accepted).to.be.above(1);
  expect(counts.refused).to.be.above(1);
}

/** As text, and as base64 at any of its three offsets. */
const LEAK = /Secret|U2VjcmV0|NlY3Jld|TZWNyZX/;
const withoutCiphertext = (text) =>
  text.replace(/<(\w+:(?:CipherValue|SignatureValue|DigestValue|BinarySecurityToken))[^>]*>[^<]*/g, '');

describe('a message whose structure is changed on its way', function () {
  this.timeout(Number(TAMPER_ROUNDS) * 500);

  for (const [name, options] of Object.entries(SIGNED)) {
    for (const direction of ['request', 'reply']) {
      it(`is refused, or gives the very same values and parts: a ${direction} that is ${name}`, () =>
        tamperWith(direction, options(), (seen, wire, context) => {
          if (seen) expect(seen, context).to.eql(EXPECTED);
          if (name.includes('encrypted')) expect(withoutCiphertext(wire.reply), context).not.to.match(LEAK);
        }));
    }
  }

  for (const [name, options] of Object.entries(UNSIGNED)) {
    it(`brings no plaintext back: a request that is ${name}`, () =>
      tamperWith('request', options(), (_seen, wire, context) =>
        expect(wire.reply, context).not.to.match(LEAK),
      ));
  }
});
