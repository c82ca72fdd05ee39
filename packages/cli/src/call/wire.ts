import { type Feature, type Interceptor, Phase } from '@phasewire/core';
import type { Command } from 'commander';
import { print, printError } from '../output/terminal.js';
import { showWire } from '../output/wire-log.js';
import { expectEnvelope } from './xml-input.js';

/** The flags that show what goes on the wire. */
export interface WireFlags {
  readonly dryRun?: boolean;
  readonly wire?: boolean;
}

/** Adds those flags. */
export function addWireFlags(command: Command): void {
  command
    .option('--dry-run', 'print the envelope instead of sending it')
    .option('--wire', 'show the request and the reply on standard error, with passwords masked');
}

/** The features that those flags stand for, and the one that puts an input of XML on the wire. */
export function wireFeatures(flags: WireFlags): Feature[] {
  const features: Feature[] = [{ name: 'xml-input', out: [expectEnvelope] }];
  if (flags.dryRun) return [...features, { name: 'dry-run', out: [printRequest] }];
  return flags.wire ? [...features, showWire(printError)] : features;
}

/** The envelope goes to standard output, so that it can be saved, and the rest to standard error. */
const printRequest: Interceptor = {
  id: 'cli.dry-run',
  phase: Phase.USER_STREAM,
  async handleMessage({ exchange, headers, body, attachments }) {
    printError(
      [
        `${exchange.method} ${exchange.url.replace(/\/\/[^/]*@/, '//')}`,
        ...[...headers].map((header) => header.join(': ')),
      ].join('\n'),
    );
    for (const { id, contentType, size } of attachments.added) {
      printError(`Part <${id}>: ${contentType}, ${String(size)} bytes`);
    }
    print(await body.text());
    exchange.respond({});
  },
};
