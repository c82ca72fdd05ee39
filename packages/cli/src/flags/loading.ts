import { constants } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { SecureVersion } from 'node:tls';
import { HeaderMap, type HeaderValues, type LimitOptions } from '@phasewire/core';
import { withoutUndefined } from '@phasewire/core/internal';
import type { NetworkOptions } from '@phasewire/http';
import { type Contract, loadWsdl, type LoadWsdlOptions } from '@phasewire/wsdl';
import { type Command, Option } from 'commander';
import { limitOption, type Pair, pairOf, parseSeconds, repeated } from './values.js';
import { printWarning } from '../output/terminal.js';

/** The flags of each command that loads a WSDL. */
export interface LoadFlags {
  readonly skipBroken?: boolean;
  readonly basic?: Pair;
  readonly digest?: Pair;
  readonly ntlm?: Pair;
  readonly bearer?: string;
  readonly header?: readonly Pair[];
  readonly ca?: string;
  readonly clientCert?: string;
  readonly clientKey?: string;
  readonly pfx?: string;
  readonly passphrase?: string;
  readonly tlsServername?: string;
  readonly tlsMinVersion?: SecureVersion;
  readonly tlsCiphers?: string;
  readonly tlsLegacyRenegotiation?: boolean;
  readonly timeout?: number;
  readonly limit?: LimitOptions;
  readonly proxy?: string;
  readonly map?: readonly Pair[];
}

/** Adds a command whose first argument is a WSDL. Its own options go in `configure`, so that they lead its help. */
export function wsdlCommand(program: Command, name: string, configure: (command: Command) => void): Command {
  const command = program.command(name).argument('<wsdl>', 'a path or a URL');
  configure(command);
  return command
    .option('--skip-broken', 'leave out operations that need something broken or missing')
    .addOption(limitOption())
    .optionsGroup('Reaching the partner:')
    .option('--timeout <seconds>', 'give up on the WSDL, or on the call, after this long', parseSeconds)
    .option('--basic <name:password>', 'basic authentication', pairOf(':'))
    .option('--bearer <token>', 'bearer authentication')
    .addOption(loginOption('--digest <name:password>', 'Digest authentication', ['basic', 'bearer']))
    .addOption(
      loginOption('--ntlm <domain\\name:password>', 'NTLM authentication', ['basic', 'bearer', 'digest']),
    )
    .option('--header <name:value>', 'an HTTP header; repeatable', repeated(pairOf(':')))
    .option('--ca <pem>', 'a private certificate authority')
    .option('--client-cert <pem>', 'a client certificate, with --client-key')
    .option('--client-key <pem>', 'its key')
    .option('--pfx <file>', 'a client certificate and its key, as PKCS#12')
    .option('--passphrase <text>', 'for --client-key or --pfx')
    .option('--tls-servername <name>', "the host name that the server's certificate has")
    .addOption(
      new Option('--tls-min-version <version>', 'the oldest protocol to accept').choices([
        'TLSv1',
        'TLSv1.1',
        'TLSv1.2',
        'TLSv1.3',
      ]),
    )
    .option('--tls-ciphers <list>', "OpenSSL's cipher list, such as DEFAULT@SECLEVEL=0 for an old server")
    .option('--tls-legacy-renegotiation', 'accept a server that lacks secure renegotiation')
    .option('--proxy <url>', 'a proxy, or "environment" for HTTP_PROXY, HTTPS_PROXY and NO_PROXY')
    .option(
      '--map <url=path>',
      'load imports that start with a URL from a path instead; repeatable',
      repeated(pairOf('=', 'last')),
    );
}

function loginOption(flag: string, meaning: string, rivals: string[]): Option {
  return new Option(flag, meaning).argParser(pairOf(':')).conflicts(rivals);
}

function authOf(flags: LoadFlags): NetworkOptions['auth'] {
  for (const scheme of ['basic', 'digest', 'ntlm'] as const) {
    const [username, password = ''] = flags[scheme] ?? [];
    if (username !== undefined) return { username, password, scheme };
  }
  return flags.bearer === undefined ? undefined : { bearer: flags.bearer };
}

/** The options that the flags stand for. */
export function loadOptionsOf(
  flags: LoadFlags,
): NetworkOptions & Pick<LoadWsdlOptions, 'resolve' | 'timeout' | 'limits'> & { headers: HeaderValues } {
  const read = (path: string | undefined): Buffer | undefined =>
    path === undefined ? undefined : readFileSync(path);
  const { passphrase, proxy, map = [] } = flags;
  const tls = {
    ca: read(flags.ca),
    cert: read(flags.clientCert),
    key: read(flags.clientKey),
    pfx: read(flags.pfx),
    passphrase,
    ...withoutUndefined({
      servername: flags.tlsServername,
      minVersion: flags.tlsMinVersion,
      ciphers: flags.tlsCiphers,
      secureOptions: flags.tlsLegacyRenegotiation ? constants.SSL_OP_LEGACY_SERVER_CONNECT : undefined,
    }),
  };
  const headers = new HeaderMap();
  for (const [name, value] of flags.header ?? []) headers.append(name.trim(), value.trim());
  return {
    auth: authOf(flags),
    tls,
    proxy,
    timeout: flags.timeout,
    limits: flags.limit,
    cookies: true,
    headers: Object.fromEntries([...headers].map(([name]) => [name, headers.getAll(name)])),
    resolve({ href }) {
      const [prefix, path] = map.find(([candidate]) => href.startsWith(candidate)) ?? [];
      if (prefix === undefined || path === undefined) return undefined;
      const rest = decodeURI(href.slice(prefix.length));
      return pathToFileURL(prefix.endsWith('/') ? join(path, rest) : path + rest);
    },
  };
}

/** Loads a WSDL, and prints its warnings. */
export async function load(wsdl: string, flags: LoadFlags): Promise<Contract> {
  const contract = await loadWsdl(wsdl, { ...loadOptionsOf(flags), skipBroken: flags.skipBroken });
  for (const warning of contract.warnings) printWarning(warning);
  return contract;
}
