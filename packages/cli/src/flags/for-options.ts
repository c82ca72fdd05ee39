import { DEFAULT_LIMITS } from '@phasewire/core';
import { SECURITY_OPTION_FLAGS } from './for-security-options.js';

/** An option as the library's messages name it, and what the command says in its place. */
type Row = readonly [option: RegExp, flag: string];

/** Every option that a client's error or warning can name. The first row that fits is taken. */
export const OPTION_FLAGS: readonly Row[] = [
  // Values.
  [/validation: '(lenient|strict)'/, '--$1'],
  [/validation\.(\w+): '(\w+)'/, '--validation $1=$2 (or --lenient)'],
  [/validation\.facets to "allow"/, '--validation facets=allow'],
  [/validation\.facets/, '--validation'],
  [/set omitRequired: true/, 'add --omit-required (or --lenient)'],
  [/, and editWireText\(\) can remove it/, ''],
  [/If your code processes them, list them in `understands`/, 'To accept them, name each with --understands'],
  // Bounds.
  [/name its rows in `stream`/, 'name its rows with --stream'],
  [/set `streamBase64`/, 'add --save'],
  [new RegExp(`limits\\.(${Object.keys(DEFAULT_LIMITS).join('|')})\\b`), '--limit $1=N'],
  [/\(timeout\)/, '(--timeout)'],
  // The WSDL, and what to call.
  [/skipBroken: true/, '--skip-broken'],
  [/the resolve option/, '--map'],
  [/(port|binding): ("[^"]*")(?=, |$)/, '--$1 $2'],
  [/(?:the )?`address`(?: option)?/, '--endpoint'],
  [/`soapVersion`/, '--soap-version'],
  [/add the feature fixedLength\(\)/, 'give its content in regular files'],
  [/the `action` option/, '--action'],
  [/addressing\(\{ mode: '(\w+)' \}\)/, '--addressing $1'],
  // The network.
  [/`auth`, with scheme: '(\w+)'/, '--$1'],
  [/Give rows as an array, and binary content as an Attachment with .* before the call/, 'Give it as a file'],
  [/(?<=username and password in )`auth`/, '--basic'],
  [/(?:the )?`auth`(?: option)?/, '--basic, --digest, --ntlm or --bearer'],
  [/(?:the )?`proxy`(?: option)?|^proxy(?= is)/, '--proxy'],
  [/`auth\.bearer`/, '--bearer'],
  [/`headers`/, '--header'],
  [/`?tls\.(ca|pfx|passphrase)\b`?/, '--$1'],
  [/`?tls\.(cert|key)\b`?/, '--client-$1'],
  [/`tls\.servername`/, '--tls-servername'],
  // A shell would expand the exclamation mark.
  [/`tls\.ciphers: ('[^']*![^']*')`/, '--tls-ciphers $1'],
  [/`tls\.ciphers: '([^']+)'`/, '--tls-ciphers $1'],
  [/`tls\.minVersion: '([^']+)'`/, '--tls-min-version $1'],
  [
    /node:crypto's constant SSL_OP_LEGACY_SERVER_CONNECT in `tls\.secureOptions`/,
    '--tls-legacy-renegotiation',
  ],
  ...SECURITY_OPTION_FLAGS,
];

/** The path of a value, which starts its error, and a peer's quoted text may look like options and are none. */
const NOT_OURS = /^[^\s:]+(?<!validation|skipBroken): |"(?:[^"\\]|\\.)*"/;
const MENTION = new RegExp(
  [NOT_OURS.source, ...OPTION_FLAGS.map(([{ source }]) => `(?<![\\w./-](?=\\w))(?:${source})`)].join('|'),
  'g',
);

/** A message of the library, with the command's flags in place of the options that it names. */
export function withFlags(message: string): string {
  return message.replace(MENTION, (mention: string, ...rest: unknown[]) => {
    const position = Number(rest.at(-2));
    for (const [{ source }, flag] of OPTION_FLAGS) {
      const option = new RegExp(source, 'y');
      option.lastIndex = position;
      const found = option.exec(message);
      if (found?.[0] === mention) return flag.replace(/\$(\d)/g, (_, group) => found[Number(group)] ?? '');
    }
    return mention;
  });
}
