import { join } from 'node:path';
import type { Bus } from '@phasewire/core';
import { mtom } from '@phasewire/mtom';
import { publishSoap } from '@phasewire/soap';
import { FileRelay } from './contract.js';

/** Publishes a service that writes each file to the outbox. It answers false to a name that is not a plain one. */
export function publishReceiver(bus: Bus, outbox: string): void {
  publishSoap(
    bus,
    FileRelay,
    {
      async sendFile({ fileName, imageData }) {
        if (/^\.{0,2}$|[/\\:]/.test(fileName)) return false;
        await imageData.saveTo(join(outbox, fileName));
        return true;
      },
    },
    { features: [mtom()] },
  );
}
