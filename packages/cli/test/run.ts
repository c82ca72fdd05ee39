import { execFile } from 'node:child_process';
import { join } from 'node:path';

export const BIN = join(import.meta.dirname, '../bin/phasewire.js');

/** Runs the built command, and gives its exit status and output. */
export function phasewire(...parameters) {
  return new Promise((resolve) => {
    execFile(process.execPath, [BIN, ...parameters], (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
  });
}

export const DEPOT = join(import.meta.dirname, '../../../examples/depot/depot.wsdl');
export const ZOO = join(import.meta.dirname, 'fixtures/zoo.wsdl');
