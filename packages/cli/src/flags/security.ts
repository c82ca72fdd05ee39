import { readFileSync } from 'node:fs';
import { type Feature, PhasewireError } from '@phasewire/core';
import { isPkcs12 } from '@phasewire/http/internal';
import type {
  DigestName,
  RequireOptions,
  SecurityTarget,
  VerifyOptions,
  WsSecurityOptions,
} from '@phasewire/ws-security';
import { parseXml } from '@phasewire/xml';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { pairOf, parseSeconds, repeated, settingsAmong } from './values.js';

/** The WS-Security flags of `inspect` and `call`. */
export interface SecurityFlags {
  readonly key?: string;
  readonly keyPassphrase?: string;
  readonly cert?: string;
  readonly trust?: readonly string[];
  readonly trustCa?: readonly string[];
  readonly untrusted?: readonly string[];
  readonly user?: readonly [name: string, password: string];
  readonly clockOffset?: number;
  readonly allowLegacy?: boolean;
  readonly allowShortKeys?: boolean;
  readonly freshness?: VerifyOptions['freshness'];
}

/** The flags that only `call` has. */
export interface ProtectionFlags extends SecurityFlags {
  readonly policy?: boolean;
  readonly sign?: boolean;
  readonly signatureHash?: DigestName;
  readonly token?: string;
  readonly omitNonce?: boolean;
  readonly omitCreated?: boolean;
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
    .option('--key <pem>', 'our private key, with --cert; or a PKCS#12 file with both')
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
    .option('--clock-offset <seconds>', "how far the partner's clock is ahead of ours", parseOffset)
    .option('--allow-legacy', 'admit SHA-1 signatures and CBC')
    .option('--allow-short-keys', 'admit RSA keys of 1024 bits')
    .option(
      '--freshness <name=seconds>',
      "a timestamp's maxAge, clockSkew or maxTransfer; repeatable",
      settingsAmong(['maxAge', 'clockSkew', 'maxTransfer'], parseSeconds),
    );
}

function parseOffset(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text))) {
    throw new InvalidArgumentError('It must be a number.');
  }
  return Math.round(Number(text) * 1000);
}

/** Adds the flags of `call`. */
export function addProtectionFlags(command: Command): Command {
  return addSecurityFlags(command)
    .option('--policy', "protect the request, and check the reply, as the WSDL's security policy says")
    .option('--sign', 'sign the request with --key')
    .addOption(
      new Option(
        '--signature-hash <hash>',
        "the hash of the signature itself, in place of the policy's or SHA-256",
      ).choices(['sha1', 'sha256', 'sha384', 'sha512']),
    )
    .option('--encrypt-for <pem>', 'encrypt the request for this certificate')
    .option('--password-digest', "send a digest of --user's password")
    .option('--omit-nonce', 'leave the Nonce out of the UsernameToken')
    .option('--omit-created', 'leave Created out of the UsernameToken')
    .option('--token <file>', 'a token from elsewhere, such as a SAML assertion')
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
export function verifyOptionsOf(flags: SecurityFlags): VerifyOptions {
  const {
    trust = [],
    trustCa = [],
    untrusted = [],
    allowLegacy,
    allowShortKeys,
    freshness,
    clockOffset,
  } = flags;
  return {
    identity: identityOf(flags),
    trust:
      trust.length + trustCa.length + untrusted.length > 0
        ? { certificates: trust.map(read), authorities: trustCa.map(read), untrusted: untrusted.map(read) }
        : undefined,
    allowLegacy: [
      ...(allowLegacy ? (['sha1', 'cbc'] as const) : []),
      ...(allowShortKeys ? (['rsa-1024'] as const) : []),
    ],
    freshness,
    clockOffset,
  };
}

function read(path: string): Buffer {
  return readFileSync(path);
}

function identityOf({
  key: path,
  cert,
  keyPassphrase: passphrase,
}: SecurityFlags): VerifyOptions['identity'] {
  if (path === undefined && cert === undefined) return undefined;
  const key = path === undefined ? undefined : read(path);
  if (key && isPkcs12(key)) return { pfx: key, passphrase };
  if (!key || cert === undefined) throw wrongUse('--key and --cert go together');
  return { key, cert: read(cert), passphrase };
}

function wrongUse(problem: string): PhasewireError {
  return new PhasewireError('INVALID_OPTION', problem);
}

/** The feature that the flags of `call` ask for, if they ask for one. */
export async function securityFeatures(flags: ProtectionFlags): Promise<Feature[]> {
  const { policy, user, sign, signatureHash, passwordDigest, omitNonce, omitCreated, key, cert } = flags;
  if (passwordDigest && !user) throw wrongUse('--password-digest needs --user');
  if ((omitNonce ?? omitCreated) && !user) throw wrongUse('--omit-nonce and --omit-created need --user');
  if (sign && !policy && (key ?? cert) === undefined) throw wrongUse('--sign needs --key and --cert');
  if (signatureHash && !sign && !policy) throw wrongUse('--signature-hash needs --sign or --policy');
  const { encryptFor, timestamp, token, trust, trustCa, untrusted, requireEncrypted, clockOffset } = flags;
  const given = [policy, user, sign, encryptFor, timestamp, token, key, cert, trust, trustCa, untrusted];
  if ([...given, requireEncrypted, clockOffset].every((flag) => flag === undefined)) return [];
  // Loaded only now, since its ASN.1 libraries would add a third to the start of every command.
  const { wsSecurity } = await import('@phasewire/ws-security');
  return [wsSecurity({ ...verifyOptionsOf(flags), ...protectionOf(flags), require: requirementsOf(flags) })];
}

/** With a policy, the user, the token and the recipient are there for it to ask for. */
function protectionOf(flags: ProtectionFlags): Pick<WsSecurityOptions, 'policy' | 'apply'> {
  const { policy, user, passwordDigest, signatureHash, timestamp, encryptFor } = flags;
  const [nonce, created] = [!flags.omitNonce, !flags.omitCreated];
  const usernameToken = user && { username: user[0], password: user[1], passwordDigest, nonce, created };
  const token = flags.token === undefined ? undefined : parseXml(read(flags.token));
  const recipient = encryptFor === undefined ? undefined : read(encryptFor);
  const sign = flags.sign && { signatureHash };
  return policy
    ? { policy: { usernameToken, token, recipient, signatureHash }, apply: { timestamp, sign } }
    : { apply: { timestamp, sign, usernameToken, token, encrypt: recipient && { recipient } } };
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
