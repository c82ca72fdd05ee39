import { addressing } from '@phasewire/soap';
import { DeclaredFault } from '@phasewire/wsdl';
import { expect } from 'chai';
import { listen } from '../../../test/support/index.js';
import { action, addressingOf, ANONYMOUS, ASK, desk, ID, NONE, reference, USING } from './addressed-desk.js';
import { nameIn, served, WSA } from './partner-wsdl.js';
import { ENVELOPES, VERSIONS } from './shop.js';

const header = action() + ID;
const TO = '<a:To>urn:desk</a:To>';
const BACK = { ReplyTo: reference('ReplyTo', ANONYMOUS), FaultTo: reference('FaultTo', ANONYMOUS) };
const SWELLING = reference('ReplyTo', ANONYMOUS, '<p:P/>'.repeat(100)).replace(
  '>',
  ` xmlns:p="urn:${'x'.repeat(1000)}">`,
);
const invalid = (code) => ['InvalidAddressingHeader', code];
const REQUIRED = ['MessageAddressingHeaderRequired'];
const refuse = () => Promise.reject(new DeclaredFault('Refused', 'closed', 'No'));

for (const version of VERSIONS) {
  describe(`a server with WS-Addressing in SOAP ${version}`, () => {
    const post = async (body, request, options?) =>
      (await served(desk(), version, options)).post(body, request);

    /** Checks a fault against the SOAP Binding, 6, and gives its detail. */
    function expectFault(reply, codes) {
      const names = codes.map((code) => `{${WSA}}${code}`);
      expect(reply.codes).to.eql(version === '1.1' ? [names[0]] : [`{${ENVELOPES[1.2]}}Sender`, ...names]);
      expect(addressingOf(reply).Action).to.equal(`${WSA}/fault`);
      return (
        version === '1.1' ? reply.header.child(`{${WSA}}FaultDetail`) : reply.payload.child('Detail')
      ).child();
    }

    it('relates its reply to the request, with the default action of the output', async () => {
      const reply = addressingOf(await post(ASK, { header: header + TO + BACK.ReplyTo }));
      expect(reply).to.include({ Action: 'urn:desk:Desk:askResponse', RelatesTo: 'urn:id:1' });
      expect(reply.MessageID).to.match(/^urn:uuid:/);
    });

    it('gives a declared fault its own action, and any other that of SOAP faults', async () => {
      const declared = await post(ASK, { header }, { methods: { ask: refuse } });
      expect(addressingOf(declared)).to.include({
        Action: 'urn:desk:Desk:ask:Fault:Refused',
        RelatesTo: 'urn:id:1',
      });
      const other = await post(ASK, { header: `${header}<t:X e:mustUnderstand="1"/>` });
      expect(addressingOf(other)).to.include({ Action: `${WSA}/soap/fault`, RelatesTo: 'urn:id:1' });
    });

    for (const [what, request, codes, culprit] of [
      ['no headers', {}, REQUIRED, 'Action'],
      ['no MessageID', { header: action() }, REQUIRED, 'MessageID'],
      ['an empty MessageID', { header: `${action()}<a:MessageID/>` }, REQUIRED, 'MessageID'],
      ['another SOAP action', { header, action: 'urn:other' }, invalid('ActionMismatch'), 'Action'],
      [
        'a ReplyTo without an address',
        { header: `${header}<a:ReplyTo/>` },
        invalid('MissingAddressInEPR'),
        'ReplyTo',
      ],
      [
        'reference parameters that would swell the reply',
        { header: header + SWELLING },
        invalid('InvalidEPR'),
        'ReplyTo',
      ],
      ...Object.entries({ Action: action(), MessageID: ID, To: TO, ...BACK }).map(([name, twice]) => [
        `${name} twice`,
        { header: header + twice + twice },
        invalid('InvalidCardinality'),
        name,
      ]),
      ...['MessageID', 'Action'].map((name) => [
        `a ${name} that is too long to send back`,
        { header: `${name === 'Action' ? ID : action()}<a:${name}>${'>'.repeat(4097)}</a:${name}>` },
        invalid('InvalidAddress'),
        name,
      ]),
    ]) {
      it(`faults on ${what}, and names the header`, async () => {
        const detail = expectFault(await post(ASK, request), codes);
        expect([detail.name, nameIn(detail)]).to.eql([`{${WSA}}ProblemHeaderQName`, `{${WSA}}${culprit}`]);
      });
    }

    for (const [what, body, uri] of [
      ['an unknown action', ASK, 'urn:unknown'],
      ['an unknown action with an unknown Body', '<t:Unknown/>', 'urn:unknown'],
      ["another operation's action", '<t:Tell/>', 'urn:old'],
    ]) {
      it(`does not support ${what}`, async () => {
        const detail = expectFault(await post(body, { header: action(uri) + ID }), ['ActionNotSupported']);
        expect([detail.name, detail.child(`{${WSA}}Action`).text]).to.eql([`{${WSA}}ProblemAction`, uri]);
      });
    }

    it('never calls an address from a message', async () => {
      const calls = [];
      const elsewhere = await listen((request, response) => (calls.push(request.url), response.end()));
      const { post, received } = await served(desk(), version);
      for (const name of ['ReplyTo', 'FaultTo']) {
        expectFault(
          await post(ASK, { header: header + reference(name, elsewhere) }),
          invalid('OnlyAnonymousAddressSupported'),
        );
      }
      expect(received).to.eql([]);
      const from = `${reference('From', elsewhere)}<a:To>${elsewhere}</a:To>`;
      expect((await post(ASK, { header: header + from })).payload.text).to.equal('hi');
      expect(calls).to.eql([]);
    });

    it('runs the operation and answers an empty 202 where ReplyTo is none', async () => {
      const { post, received } = await served(desk(), version);
      expect(await post(ASK, { header: action() + reference('ReplyTo', NONE) })).to.include({
        status: 202,
        text: '',
      });
      expect(received).to.eql(['hi']);
    });

    it('sends a fault to FaultTo, or else to ReplyTo (Core, 3.4)', async () => {
      const { post } = await served(desk(), version, { methods: { ask: refuse } });
      const none = header + reference('ReplyTo', NONE);
      expect(await post(ASK, { header: none })).to.include({ status: 202, text: '' });
      expect(await post(ASK, { header: none + BACK.FaultTo })).to.include({ status: 500, reason: 'No' });
      expect(await post(ASK, { header: ID + reference('FaultTo', NONE) })).to.include({
        status: 202,
        text: '',
      });
    });

    it('echoes reference parameters, but none that is a protocol header', async () => {
      const replyTo = reference('ReplyTo', ANONYMOUS, `<t:Cart>9</t:Cart>${action('urn:forged')}`);
      const reply = await post(ASK, { header: header + replyTo });
      expect(reply.header.child('{urn:desk}Cart').attribute(`{${WSA}}IsReferenceParameter`)).to.equal('true');
      expect(reply.text).not.to.include('urn:forged');
    });

    it('needs no MessageID for a one-way operation', async () => {
      const reply = await post('<t:Tell/>', { header: action('urn:desk:Desk:tell') });
      expect(reply).to.include({ status: 202, text: '' });
    });

    it('follows the port of the version, where two ports share a path', async () => {
      for (const asking of VERSIONS) {
        const { post } = await served(
          desk((own) => (own === asking ? USING : '')),
          version,
        );
        expect((await post(ASK)).codes.length > 0).to.equal(asking === version);
      }
    });

    it('lets addressing() on the bus or the service overrule the WSDL', async () => {
      const features = (mode) => [addressing({ mode })];
      const plain = await post(ASK, {}, { features: features('optional') });
      expect([plain.status, addressingOf(plain)]).to.eql([200, {}]);
      expect(addressingOf(await post(ASK, { header }, { features: features('off') }))).to.eql({});
      const strict = await served(desk(''), version, { bus: { features: features('required') } });
      expectFault(await strict.post(ASK), REQUIRED);
      expectFault(await strict.post(ASK, { header: action('urn:unknown') + ID }), ['ActionNotSupported']);
    });
  });
}
