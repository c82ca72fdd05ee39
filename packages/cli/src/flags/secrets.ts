import type { Command } from 'commander';
import type { ClientFlags } from './client.js';

/** The flags whose value ends in a secret, and what stands for it in a command line that is shown. */
const PLACEHOLDERS: Partial<Record<string, (value: string) => string>> = {
  ...Object.fromEntries(
    ['basic', 'digest', 'ntlm', 'user'].map((name) => [name, (login) => login.replace(/:[^]*/, ':PASSWORD')]),
  ),
  bearer: () => 'TOKEN',
  passphrase: () => 'PASSPHRASE',
  keyPassphrase: () => 'PASSPHRASE',
  header: (header) => header.replace(/:[^]*/, ': VALUE'),
};

/** The password of each login, and each token. */
export function secretsOf({
  basic,
  digest,
  ntlm,
  user,
  bearer,
  passphrase,
  keyPassphrase,
}: ClientFlags): string[] {
  const logins = [basic, digest, ntlm, user].filter((login) => login !== undefined);
  return [
    ...logins.flatMap((login) => [login[1], Buffer.from(login.join(':')).toString('base64')]),
    ...[bearer, passphrase, keyPassphrase].flatMap((secret) => secret ?? []),
  ];
}

/** Collects the flags that a command is given, as words without their secrets. The list fills while they are parsed. */
export function collectFlags(command: Command, leftOut: readonly string[]): string[] {
  const words: string[] = [];
  for (const option of command.options.filter((one) => !leftOut.includes(one.attributeName()))) {
    const hide =
      PLACEHOLDERS[option.attributeName()] ??
      ((value) => value.replace(/(\/\/[^/:@]*):[^/]*@/, '$1:PASSWORD@'));
    command.on(`option:${option.name()}`, (value?: string) => {
      words.push(`--${option.name()}`, ...(value === undefined ? [] : [hide(value)]));
    });
  }
  return words;
}
