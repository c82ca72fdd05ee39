import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Feature } from '@phasewire/core';
import { wsSecurity } from '@phasewire/ws-security';

/** Keys that anyone can read, and so fit for nothing but this example. */
const DEMONSTRATION_KEYS = join(import.meta.dirname, '../keys');

/** The server's side: it signs with the receiver's key, and trusts the sender. What it does, it requires in return. */
export function serverSecurity(folder = DEMONSTRATION_KEYS): { signed: Feature; secure: Feature } {
  const keys = keysOf(folder, 'receiver', 'sender');
  return {
    signed: wsSecurity({ ...keys, apply: { sign: true } }),
    secure: wsSecurity({ ...keys, apply: { sign: true, encrypt: { recipient: 'signer' } } }),
  };
}

/** A client's side, for /depot-secure. */
export function clientSecurity(folder = DEMONSTRATION_KEYS): Feature {
  const recipient = readFileSync(join(folder, 'receiver.cert.pem'));
  return wsSecurity({
    ...keysOf(folder, 'sender', 'receiver'),
    apply: { sign: true, encrypt: { recipient } },
  });
}

/** A client's side, for /depot-signed. */
export function clientSigning(folder = DEMONSTRATION_KEYS): Feature {
  return wsSecurity({ ...keysOf(folder, 'sender', 'receiver'), apply: { sign: true } });
}

function keysOf(
  folder: string,
  own: string,
  peer: string,
): { identity: { key: Buffer; cert: Buffer }; trust: { certificates: Buffer[] } } {
  const read = (name: string): Buffer => readFileSync(join(folder, `${name}.pem`));
  return {
    identity: { key: read(`${own}.key`), cert: read(`${own}.cert`) },
    trust: { certificates: [read(`${peer}.cert`)] },
  };
}
