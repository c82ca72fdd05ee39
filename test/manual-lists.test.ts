// The manual lists the phases, the built-in interceptors, the error codes, the limits and what each package needs.
// These tests keep the lists true.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Bus, DEFAULT_LIMITS, Phase } from '@phasewire/core';
import { fixedLength, gzip, progress } from '@phasewire/http';
import { logging } from '@phasewire/logging';
import { mtom } from '@phasewire/mtom';
import { openTelemetry } from '@phasewire/otel';
import { createRestClient, publishRest } from '@phasewire/rest';
import { retry } from '@phasewire/retry';
import { addressing, createSoapClient, publishSoap } from '@phasewire/soap';
import { wsSecurity } from '@phasewire/ws-security';
import { defineContract } from '@phasewire/wsdl';
import { expect } from 'chai';
import { ROOT } from './support/compile.js';
import { failureOf } from './support/index.js';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const manual = read('docs/built-ins.md');
const sectionOf = (heading) => manual.split(/^#+ /m).find((section) => section.startsWith(heading));
const phasesIn = (text) => text.match(/\b[A-Z][A-Z_]+\b/g).map((name) => Phase[name]);
const Ping = defineContract({ name: 'Ping', namespace: 'urn:ping', operations: { ping: {} } });

/** The error for an unknown phase lists those of its chain, in order. */
async function phasesOf(chain) {
  const lost = { id: 'lost', phase: 'nowhere', handleMessage() {} };
  const error = await failureOf(() => publishSoap(new Bus(), Ping, { ping() {} }, { [chain]: [lost] }));
  return error.message.split('are: ')[1].split(', ');
}

/** The chains of both bindings on both sides, with every feature. */
async function describeAll() {
  const bus = new Bus({
    features: [
      addressing(),
      fixedLength(),
      gzip(),
      logging(),
      mtom(),
      openTelemetry(),
      progress(() => {}),
      retry(),
      wsSecurity({ policy: true, require: { timestamp: true } }),
    ],
  });
  const address = 'http://127.0.0.1/';
  return [
    ...publishSoap(bus, Ping, { ping() {} }),
    ...publishRest(bus, '/ping', [{ method: 'GET', handle() {} }]),
    await createSoapClient(Ping, { address, bus }),
    createRestClient(address, { bus }),
  ].map((endpoint) => endpoint.describe());
}

describe('the manual', () => {
  it('draws the phases in their order', async () => {
    const [, diagram, endings] = /```text\n([^]*?)```[^]*?those of([^]*?)\./.exec(sectionOf('Phases\n'));
    const column = (from, to) =>
      phasesIn(
        diagram
          .split('\n')
          .map((line) => line.slice(from, to))
          .join(' '),
      );
    expect(column(0, 40)).to.eql(await phasesOf('in'));
    expect([...column(40), ...phasesIn(endings).map((phase) => `${phase}-ending`)]).to.eql(
      await phasesOf('out'),
    );
  });

  for (const [heading, chain] of [
    ['Inbound', 'in'],
    ['Outbound', 'out'],
  ]) {
    it(`lists the ${heading.toLowerCase()} interceptors that there are, by phase`, async () => {
      const rows = [...sectionOf(heading).matchAll(/^\| ([A-Z_]+) +\| `(.*?)`/gm)];
      const entries = (await describeAll()).flatMap((chains) => [
        ...chains[chain],
        ...chains[`${chain}Fault`],
      ]);
      expect(rows.map(([, phase, id]) => `${Phase[phase]} ${id}`)).to.have.members([
        ...new Set(entries.map(({ phase, id }) => `${phase} ${id}`)),
      ]);
      const order = await phasesOf(chain);
      const places = rows.map(([, phase]) => order.indexOf(Phase[phase]));
      expect(places).to.eql(places.toSorted((first, second) => first - second));
    });
  }

  it('explains each limit', () => {
    const explained = read('docs/limits.md').match(/(?<=^\| `)\w+/gm);
    expect(explained).to.have.members(Object.keys(DEFAULT_LIMITS));
  });

  it('names the tarballs that each package needs', () => {
    const needsOf = (name) =>
      Object.keys(JSON.parse(read(`packages/${name}/package.json`)).dependencies ?? {})
        .flatMap((dependency) => /^@phasewire\/(.*)/.exec(dependency)?.[1] ?? [])
        .flatMap((sibling) => [sibling, ...needsOf(sibling)]);
    const page = read('docs/getting-started.md');
    const rows = [...page.matchAll(/^\|[^|]+\| `([\w-]+)` +\|(.*?)\|/gm)];
    expect(rows.map(([, name]) => name)).to.include('soap');
    for (const [, name, listed] of [...rows, /phasewire-\{(cli),(.*?)\}/.exec(page)]) {
      expect(listed.match(/[\w-]+/g) ?? [], name).to.have.members([...new Set(needsOf(name))]);
    }
  });

  it('explains each error code, once', () => {
    const explained = read('docs/error-codes.md')
      .match(/^\|.*?\|/gm)
      .flatMap((cell) => cell.match(/[A-Z_]{2,}/g) ?? []);
    expect(explained).to.have.members(
      read('packages/core/src/failures/error-codes.ts').match(/(?<=')[A-Z_]+(?=')/g),
    );
  });
});
