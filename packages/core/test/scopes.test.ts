import { Bus, Key, Phase } from '@phasewire/core';
import { expect } from 'chai';
import { failureOf } from '../../../test/support/index.js';
import { noting, rig, step } from './rig.js';

describe('scopes', () => {
  it('runs the interceptors of the bus, the service, the endpoint and the operation, in that order', async () => {
    const log = [];
    const scope = (name) => ({
      in: [noting(log, name, Phase.USER_LOGICAL)],
      out: [noting(log, `${name} out`, Phase.SETUP)],
    });
    await rig({
      operation: scope('operation'),
      endpoint: scope('endpoint'),
      service: scope('service'),
      bus: scope('bus'),
    }).call();
    const names = ['bus', 'service', 'endpoint', 'operation'];
    expect(log).to.eql([...names, ...names.map((name) => `${name} out`)]);
  });

  it("runs a call's interceptors for that call only", async () => {
    const log = [];
    const { call } = rig({ client: { out: [noting(log, 'client', Phase.SETUP)] } });
    await call(1, { features: [{ name: 'once', out: [noting(log, 'call', Phase.SETUP)] }] });
    await call(2);
    expect(log).to.eql(['client', 'call', 'client']);
  });

  it("refuses at publish an operation's interceptor that would run before selection", () => {
    expect(() => rig({ operation: { in: [step('auth', Phase.USER_PROTOCOL)] } })).to.throw(
      /"auth" of the operation echo/,
    );
    expect(() =>
      rig({ operation: { in: [step('auth', Phase.PRE_UNMARSHAL, undefined, { before: ['select'] })] } }),
    ).to.throw(/"auth"/);
  });

  it("joins an operation's interceptors to a chain that has been changed", async () => {
    const log = [];
    const adder = step('adder', Phase.RECEIVE, ({ chain }) =>
      chain.add(noting(log, 'added', Phase.PRE_INVOKE)),
    );
    await rig({ bus: { in: [adder] }, operation: { in: [noting(log, 'own', Phase.USER_LOGICAL)] } }).call();
    expect(log).to.eql(['own', 'added']);
  });

  it('describes each phase, id and origin', () => {
    const feature = { name: 'audit', in: [step('note', Phase.RECEIVE)] };
    const { server } = rig({
      service: { features: [feature] },
      operation: { in: [step('own', Phase.PRE_INVOKE)] },
    });
    expect(server.describe().in[0]).to.eql({
      phase: 'receive',
      id: 'note',
      origin: 'service Echo, feature audit',
    });
    expect(String(server.describe())).not.to.include('own');
    expect(String(server.describe('echo'))).to.match(/pre-invoke +own +operation echo/);
    expect(() => server.describe('eco')).to.throw('Did you mean "echo"?');
  });

  it('looks a key up in the message, the exchange, the endpoint, the service and the bus', async () => {
    const keys = [0, 1, 2, 3, 4].map((n) => new Key(`key ${n}`));
    const from = (first, value) => keys.slice(first).map((key) => key.with(value));
    let seen;
    const look = step('look', Phase.RECEIVE, (message) => {
      for (const key of keys.slice(3)) message.exchange.set(key, 'exchange');
      message.set(keys[4], 'message');
      seen = keys.map((key) => message.get(key));
    });
    await rig({
      bus: { context: from(0, 'bus'), in: [look] },
      service: { context: from(1, 'service') },
      endpoint: { context: from(2, 'endpoint') },
    }).call();
    expect(seen).to.eql(['bus', 'service', 'endpoint', 'exchange', 'message']);
  });

  it('names a key that is required and missing', () => {
    expect(() => new Bus().require(new Key('tenant'))).to.throw('"tenant"');
  });

  it('refuses a misspelt option, a bad limit and a path that is taken', async () => {
    expect(() => new Bus({ feature: [] })).to.throw('Did you mean "features"?');
    expect(() => new Bus({ limits: { bodysize: 1 } })).to.throw('Did you mean "bodySize"?');
    expect(() => new Bus({ limits: { bodySize: '1mb' } })).to.throw('limits.bodySize must be a number');
    const { bus, server } = rig();
    expect(await failureOf(() => bus.add(server))).to.include({ code: 'DUPLICATE_PATH' });
  });
});
