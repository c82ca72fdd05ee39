// A partner that writes each call to a file before it answers. Arguments: its port and that file.
// As a careful partner does, it does not carry out a MessageID twice, if a call has one.
import { appendFileSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { Bus } from '@phasewire/core';
import { createHandler } from '@phasewire/http';
import { addressing, MessageId, publishSoap } from '@phasewire/soap';
import { Ledger } from './ledger.js';

const [port, file] = process.argv.slice(2);
const known = new Set(readFileSync(file, 'utf8').match(/urn:\S+/g));
const bus = new Bus({ features: [addressing({ mode: 'optional' })] });
publishSoap(bus, Ledger, {
  async book({ entry }, exchange) {
    const id = exchange.get(MessageId);
    if (!id || !known.has(id)) appendFileSync(file, `${entry} ${id ?? '-'}\n`);
    known.add(id);
    await new Promise((resolve) => setTimeout(resolve, 2));
    return { entry };
  },
});
createServer(createHandler(bus)).listen(Number(port), '127.0.0.1', () => console.log('listening'));
