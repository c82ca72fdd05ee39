import { expect } from 'chai';
import { answered, served, wsdl } from './partner-wsdl.js';
import { VERSIONS } from './shop.js';

const RPC = wsdl({
  style: 'rpc',
  operations: { add: { input: ['b=xs:int', 'a=xs:int'], output: ['sum=xs:int'] } },
});
const bare = (action) => ({ input: ['door=@Door'], output: ['door=@Door'], action });
const BARE = wsdl({
  schema: '<element name="Door" type="xs:string"/><element name="Key" type="xs:int"/>',
  operations: {
    open: bare('urn:open'),
    close: bare('urn:close'),
    grease: bare('urn:ölen'),
    pair: { input: ['key=@Key', 'door=@Door'], output: [], action: 'urn:pair' },
    nothing: { input: [], output: ['key=@Key'] },
  },
});
const DOOR = '<t:Door>front</t:Door>';
const contentOf = (element) => element.children().map(({ name, text }) => [name, text]);

for (const version of VERSIONS) {
  describe(`rpc/literal in SOAP ${version}`, () => {
    it("sends unqualified parts in the message's order, in a wrapper of the binding's namespace", async () => {
      const { client, requests } = await answered(
        RPC,
        version,
        '<r:addResponse><sum>3</sum></r:addResponse>',
      );
      expect(await client.call('add', { a: 1, b: 2 })).to.eql({ sum: 3 });
      expect(requests[0].payload.name).to.equal('{urn:rpc}add');
      expect(contentOf(requests[0].payload)).to.eql([
        ['b', '2'],
        ['a', '1'],
      ]);
      expect(requests[0].text).not.to.match(/encodingStyle|:type=/);
    });

    it("answers in a wrapper with the operation's name and Response (WS-I R2729)", async () => {
      const { post } = await served(RPC, version, { methods: { add: ({ a, b }) => ({ sum: a + b }) } });
      const { payload } = await post('<r:add><b>2</b><a>1</a></r:add>');
      expect([payload.name, contentOf(payload)]).to.eql(['{urn:rpc}addResponse', [['sum', '3']]]);
    });

    it('refuses a part that is nil or absent (WS-I R2211)', async () => {
      const { post, received } = await served(RPC, version);
      expect((await post('<r:add><b xsi:nil="1"/><a>1</a></r:add>')).reason).to.include('not nillable');
      expect((await post('<r:add><b>1</b></r:add>')).codes[0]).to.match(/Client|Sender/);
      expect(received).to.eql([]);
    });
  });

  describe(`document bare in SOAP ${version}`, () => {
    const methods = {
      open: (door) => `${door} open`,
      close: (door) => `${door} closed`,
      grease: (door) => `${door} greased`,
      pair() {},
      nothing: () => 7,
    };

    it("takes the value of a message's one element as the whole input and output", async () => {
      const { client, requests } = await answered(BARE, version, '<t:Door>ajar</t:Door>');
      expect(await client.call('open', 'front')).to.equal('ajar');
      expect(contentOf(requests[0].payload.parent)).to.eql([['{urn:desk}Door', 'front']]);
    });

    it('carries several elements in a Body, or none', async () => {
      const { connect, post, received } = await served(BARE, version, { methods });
      await post(`<t:Key>1</t:Key>${DOOR}`);
      const client = await connect();
      await client.call('pair', { Door: 'back', Key: 2 });
      expect(received).to.eql([
        { Key: 1, Door: 'front' },
        { Key: 2, Door: 'back' },
      ]);
      expect(await client.call('nothing')).to.equal(7);
    });

    it('tells operations that share a Body by their action, in ASCII or not', async () => {
      const { post, connect } = await served(BARE, version, { methods });
      expect((await post(DOOR, { action: 'urn:open' })).payload.text).to.equal('front open');
      expect((await post(DOOR, { action: 'urn:close' })).payload.text).to.equal('front closed');
      expect((await post(DOOR, { action: 'urn:%C3%B6len' })).payload.text).to.equal('front greased');
      expect(await (await connect()).call('close', 'back')).to.equal('back closed');
    });

    it('runs none of them on an action that is absent, unknown or of another Body', async () => {
      const { post, received } = await served(BARE, version, { methods });
      expect((await post(DOOR)).reason).to.include('urn:open, urn:close');
      expect((await post(DOOR, { action: 'urn:clsoe' })).reason).to.include('urn:open, urn:close');
      expect((await post(DOOR, { action: 'urn:pair' })).reason).to.include('is that of pair');
      expect(received).to.eql([]);
    });
  });
}
