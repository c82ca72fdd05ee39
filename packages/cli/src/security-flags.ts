import { readFileSync } from 'node:fs';
import { type Feature, PhasewireError } from '@phasewire/core';
import {
  type RequireOptions,
  type SecurityTarget,
  type VerifyOptions,
  wsSecurity,
} from '@phasewire/ws-security';
import type { Command } from 'commander';
import { pairOf, parseSeconds, repeated, settingsAmong } from './flag-values.js';

/** The WS-Security flags of `inspect` and `call`. */
export interface SecurityFlags {
  readonly key?: string;
  readonly keyPassphrase?: string;
  readonly cert?: string;
  readonly trust?: readonly string[];
  readonly trustCa?: readonly string[];
  readonly untrusted?: readonly string[];
  readonly user?: readonly [name: string, password: string];
  readonly allowLegacy?: boolean;
  readonly allowShortKeys?: boolean;
  readonly freshness?: VerifyOptions['freshness'];
}

/** The flags that only `call` has. */
export interface ProtectionFlags extends SecurityFlags {
  readonly sign?: boolean;
  readonly encryptFor?: string;
  readonly passwordDigest?: boolean;
  readonly timestamp?: boolean;
  readonly unprotectedReply?: boolean;
  readonly untimedReply?: boolean;
  readonly requireEncrypted?: readonly SecurityTarget[];
}

/** Adds the flags that both commands have. */
export function addSecurityFlags(command: Command): Command {
  return command
    .optionsGroup('WS-Security:')
    .option('--key <pem>', 'our private key, with --cert')
    .option('--key-passphrase <text>', 'its passphrase')
    .option('--cert <pem>', 'our certificate')
    .option('--trust <pem>', 'a signer to trust; repeatable', repeated(String))
    .option('--trust-ca <pem>', 'a CA whose signers to trust; repeatable', repeated(String))
    .option(
      '--untrusted <pem>',
      'an intermediate CA, or a signer that is only named; repeatable',
      repeated(String),
    )
    .option('--user <name:password>', 'the user of a UsernameToken', pairOf(':'))
    .option('--allow-legacy', 'admit SHA-1 signatures and CBC')
    .option('--allow-short-keys', 'admit RSA keys of 1024 bits')
    .option(
      '--freshness <name=seconds>',
      "a timestamp's maxAge, clockSkew or maxTransfer; repeatable",
      settingsAmong(['maxAge', 'clockSkew', 'maxTransfer'], parseSeconds),
    );
}

/** Adds the flags of `call`. */
export function addProtectionFlags(command: Command): Command {
  return addSecurityFlags(command)
    .option('--sign', 'sign the request with --key')
    .option('--encrypt-for <pem>', 'encrypt the request for this certificate')
    .option('--password-digest', "send a digest of --user's password")
    .option('--timestamp', 'add a timestamp; a signed request has one anyway')
    .option('--unprotected-reply', 'accept a reply that is not signed or encrypted as the request was')
    .option('--untimed-reply', 'accept a signed reply that has no signed timestamp')
    .option(
      '--require-encrypted <target>',
      'what the reply must have encrypted, such as body or attachments; repeatable',
      repeated(String),
    );
}

/** What protection is checked against. */
export function verifyOptionsOf({
  key,
  cert,
  keyPassphrase,
  trust = [],
  trustCa = [],
  untrusted = [],
  allowLegacy,
  allowShortKeys,
  freshness,
}: SecurityFlags): VerifyOptions {
  if ((key === undefined) !== (cert === undefined)) {
    throw new PhasewireError('INVALID_OPTION', '--key and --cert go together');
  }
  const read = (path: string): Buffer => readFileSync(path);
  return {
    identity:
      key !== undefined && cert !== undefined
        ? { key: read(key), cert: read(cert), passphrase: keyPassphrase }
        : undefined,
    trust:
      trust.length + trustCa.length + untrusted.length > 0
        ? { certificates: trust.map(read), authorities: trustCa.map(read), untrusted: untrusted.map(read) }
        : undefined,
    allowLegacy: [
      ...(allowLegacy ? (['sha1', 'cbc'] as const) : []),
      ...(allowShortKeys ? (['rsa-1024'] as const) : []),
    ],
    freshness,
  };
}

/** The feature that the flags of `call` ask for, if they ask for one. */
export function securityFeatures(flags: ProtectionFlags): Feature[] {
  const { user, sign, encryptFor, timestamp, passwordDigest } = flags;
  if (passwordDigest && !user) throw new PhasewireError('INVALID_OPTION', '--password-digest needs --user');
  if (sign && (flags.key ?? flags.cert) === undefined) {
    throw new PhasewireError('INVALID_OPTION', '--sign needs --key and --cert');
  }
  if (
    [
      user,
      sign,
      encryptFor,
      timestamp,
      flags.key,
      flags.cert,
      flags.trust,
      flags.trustCa,
      flags.untrusted,
      flags.requireEncrypted,
    ].every((flag) => flag === undefined)
  ) {
    return [];
  }
  const apply = {
    timestamp,
    sign,
    usernameToken: user && { username: user[0], password: user[1], passwordDigest },
    encrypt: encryptFor === undefined ? undefined : { recipient: readFileSync(encryptFor) },
  };
  return [
    wsSecurity({
      ...verifyOptionsOf(flags),
      apply,
      require: requirementsOf(flags),
    }),
  ];
}

function requirementsOf({
  unprotectedReply,
  untimedReply,
  requireEncrypted,
}: ProtectionFlags): RequireOptions {
  return {
    ...(unprotectedReply && { signed: false, encrypted: false }),
    ...(untimedReply && { timestamp: false }),
    ...(requireEncrypted && { encrypted: requireEncrypted }),
  };
}
