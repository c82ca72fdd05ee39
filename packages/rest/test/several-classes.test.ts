import { publish } from '@phasewire/core';
import { phasewire } from '@phasewire/express';
import {
  Consumes,
  FormParam,
  Get,
  Path,
  Post,
  Produces,
  Put,
  QueryParam,
  RestProviders,
} from '@phasewire/rest';
import { expect } from 'chai';
import express from 'express';
import { failureOf, listen, quietBus, rawRequest } from '../../../test/support/index.js';
import { serve } from './rig.js';

@Path('/r')
class Writer {
  @Put() @Consumes('text/csv') csv() {
    return 'csv';
  }
}

@Path('/r')
class Reader {
  @Get() @Produces('text/plain') all() {
    return 'all';
  }
  @Put() @Consumes('text/html') @Produces('text/plain') html() {
    return 'html';
  }
}

@Path('/r')
class Finder {
  @Get() @Produces('text/plain') find(@QueryParam('q') query) {
    return query ?? 'find';
  }
}

const resources = () => [new Writer(), new Reader(), new Finder()];

for (const [where, start] of Object.entries({
  'at the root': async () => (await serve(resources())).url,
  'under an Express mount path': async () =>
    `${await listen(express().use('/v1', phasewire((await serve(resources())).bus)))}/v1`,
})) {
  describe(`classes that share a path, ${where}`, () => {
    let send;
    beforeEach(async () => {
      const url = await start();
      send = (method, path, headers) =>
        rawRequest(url + path, { method, headers, body: method === 'PUT' ? 'x' : undefined });
    });

    it('are chosen by verb, media types and parameters', async () => {
      expect((await send('GET', '/r')).text).to.equal('all');
      expect((await send('GET', '/r?q=x')).text).to.equal('x');
      expect((await send('PUT', '/r', { 'Content-Type': 'text/csv' })).text).to.equal('csv');
      expect((await send('PUT', '/r', { 'Content-Type': 'text/html' })).text).to.equal('html');
      expect((await send('HEAD', '/r')).headers['content-length']).to.equal('3');
    });

    it('all count for Allow', async () => {
      for (const [method, status] of [
        ['OPTIONS', 204],
        ['DELETE', 405],
      ]) {
        const reply = await send(method, '/r');
        expect([reply.status, reply.headers.allow]).to.eql([status, 'GET, HEAD, OPTIONS, PUT']);
      }
    });

    it('refuse as the method that got furthest does', async () => {
      expect((await send('GET', '/r/below')).status).to.equal(404);
      expect((await send('PUT', '/r', { 'Content-Type': 'image/png' })).status).to.equal(415);
      expect((await send('PUT', '/r', { 'Content-Type': 'text/html', Accept: 'image/png' })).status).to.equal(
        406,
      );
      expect((await send('HEAD', '/r', { Accept: 'image/png' })).status).to.equal(406);
    });
  });
}

describe('a comparator of classes', () => {
  const classes = (first, second, { headers }) =>
    headers.has('x-find') ? Number(second === Finder) - Number(first === Finder) : undefined;
  const start = () => serve(resources(), { context: [RestProviders.with({ comparator: { classes } })] });

  it('is asked first, and may abstain', async () => {
    const { send } = await start();
    expect((await send('GET /r', { 'X-Find': '1' })).text).to.equal('find');
    expect((await send('GET /r')).text).to.equal('all');
  });

  it('does not hide a verb that only another class has', async () => {
    const { send } = await start();
    expect((await send('PUT /r', { 'X-Find': '1', 'Content-Type': 'text/csv' }, 'x')).text).to.equal('csv');
  });
});

describe('publishing a second class', () => {
  it('fails if a method has a twin in the first', async () => {
    class Twin extends Finder {}
    const { message } = await failureOf(serve([new Finder(), new Twin()]));
    expect(message).to.include('Finder.find and Twin.find');
  });

  it('fails if only a form could tell their methods apart', async () => {
    @Path('/r')
    class ByName {
      @Post() find(@FormParam('name') name) {
        return name;
      }
    }
    @Path('/r')
    class ByCode {
      @Post() find(@FormParam('code') code) {
        return code;
      }
    }
    const bus = quietBus();
    await publish(bus, new ByName());
    expect((await failureOf(publish(bus, new ByCode()))).message).to.include('only in form parameters');
  });
});
