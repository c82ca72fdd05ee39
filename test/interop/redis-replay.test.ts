import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { redisReplayCache } from '@phasewire/ws-security';
import { expect } from 'chai';
import { createClient } from 'redis';
import { afterTest, scratchFolder, until } from '../support/index.js';
import { freePort, missingPeer } from './support/processes.js';
import { identityOf, LOGIN, ourRequest, startReceiver } from './support/secured.js';

/** A Redis that keeps nothing on disk, until the test ends. */
async function startRedis(given?) {
  const port = given ?? (await freePort());
  const options = { bind: '127.0.0.1', port, save: '', appendonly: 'no', dir: scratchFolder() };
  const child = spawn(
    'redis-server',
    Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]),
  );
  const closed = new Promise((resolve) => child.on('close', resolve));
  async function stop() {
    child.kill('SIGKILL');
    await closed;
  }
  afterTest(stop);
  await new Promise((resolve, reject) => {
    const lines = [];
    createInterface(child.stdout).on('line', (line) => {
      lines.push(line);
      if (line.includes('Ready to accept connections')) resolve();
    });
    child.on('error', (error) => reject(missingPeer('redis-server', 'redis-server', error)));
    closed.then(() => reject(new Error(`redis-server ended:\n${lines.join('\n')}`)));
  });
  return { port, stop };
}

/** Two servers that share nothing but Redis, each on a connection of its own. */
async function startCluster(options = { trust: { certificates: [identityOf('sender').cert] } }) {
  const redis = await startRedis();
  async function startMember() {
    const client = createClient({ socket: { host: '127.0.0.1', port: redis.port } });
    // A lost connection is also an event, which would end the process if nothing listened.
    client.on('error', () => undefined);
    await client.connect();
    afterTest(() => client.destroy());
    const replayCache = redisReplayCache((command, sending) => client.sendCommand(command, sending));
    return { client, ...(await startReceiver(afterTest, { ...options, replayCache })) };
  }
  return { redis, first: await startMember(), second: await startMember() };
}

const signedRequest = async () => (await ourRequest({ sign: true })).text;

describe('Two servers that share a replay cache in Redis', () => {
  it('refuse at one a signed message that the other accepted, and accept a new one', async () => {
    const { first, second } = await startCluster();
    const request = await signedRequest();
    expect(await first.post(request)).to.include({ status: 200 });
    expect(await second.post(request)).to.include({ status: 500 });
    expect(second.errors.join()).to.include('is a replay');
    expect(second.accepted).to.deep.equal([]);
    expect(await second.post(await signedRequest())).to.include({ status: 200 });
  });

  it('refuse at one a password digest that the other accepted', async () => {
    const { first, second } = await startCluster({ users: () => LOGIN.password });
    const { text } = await ourRequest({ usernameToken: { ...LOGIN, passwordDigest: true } });
    expect(await first.post(text)).to.include({ status: 200 });
    expect(await second.post(text)).to.include({ status: 500 });
    expect(second.errors.join()).to.include('its nonce has been seen');
  });

  it('accept exactly one of many copies that arrive at once', async () => {
    const { first, second } = await startCluster();
    const request = await signedRequest();
    const replies = await Promise.all(
      Array.from({ length: 40 }, (_, index) => (index % 2 ? first : second).post(request)),
    );
    expect(replies.map(({ status }) => status).sort()).to.deep.equal([200, ...Array(39).fill(500)]);
    expect([...first.accepted, ...second.accepted]).to.have.length(1);
  });

  it('leave a record that expires', async () => {
    const { first } = await startCluster();
    await first.post(await signedRequest());
    const keys = await first.client.keys('phasewire:replay:*');
    expect(keys).to.have.length(1);
    expect(await first.client.pTTL(keys[0])).to.be.above(0);
  });

  it('accept a message that got 503 while Redis was away, once it is back', async () => {
    const { redis, first } = await startCluster();
    const request = await signedRequest();
    await redis.stop();
    await until(() => !first.client.isReady);
    expect(await first.post(request)).to.include({ status: 503 });
    await startRedis(redis.port);
    await until(() => first.client.isReady);
    expect(await first.post(request)).to.include({ status: 200 });
  });

  it('refuse every request once Redis has stopped', async () => {
    const { redis, first, second } = await startCluster();
    await redis.stop();
    await Promise.all(
      [first, second].map(async ({ post, accepted, errors }) => {
        expect(await post(await signedRequest())).to.include({ status: 503 });
        expect(errors.map(({ code }) => code)).to.include('REPLAY_CACHE_UNAVAILABLE');
        expect(accepted).to.deep.equal([]);
      }),
    );
  });
});
