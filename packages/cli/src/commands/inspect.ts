import { type LimitOptions, PhasewireError } from '@phasewire/core';
import { quote } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import type { Command } from 'commander';
import { type MessageReport, readCaptured } from '../inspect/captured-message.js';
import { limitOption } from '../flags/values.js';
import { addSecurityFlags, type SecurityFlags, verifyOptionsOf } from '../flags/security.js';
import { print, printWarning } from '../output/terminal.js';

interface InspectFlags extends SecurityFlags {
  readonly ignoreTime?: boolean;
  readonly contentType?: string;
  readonly limit?: LimitOptions;
  readonly json?: boolean;
}

/** Adds `phasewire inspect`. */
export function addInspect(program: Command): void {
  const command = program
    .command('inspect')
    .summary('explain a captured message')
    .description(
      'Explains a captured message, plain or multipart: its root, and the size and hash of each other part. It decrypts and verifies whatever WS-Security is there, and requires none.',
    )
    .argument('<file>', 'the body of the message')
    .option(
      '--content-type <type>',
      'its Content-Type header; needed for multipart, unless the file starts with it',
    )
    .option('--json', 'print JSON')
    .addOption(limitOption());
  addSecurityFlags(command)
    .option('--ignore-time', 'accept timestamps and certificates that have expired')
    .action(async (file: string, flags: InspectFlags) => {
      const { contentType, user, ignoreTime } = flags;
      const users = user && ((name: string) => (name === user[0] ? user[1] : undefined));
      const report = await readCaptured(file, contentType, {
        ...verifyOptionsOf(flags),
        users,
        checkToken,
        ignoreTime,
        limits: flags.limit,
      });
      print(flags.json ? JSON.stringify(report, undefined, 2) : readable(report));
    });
}

/** Only its issuer's rules say whether a token is good. A signature that names it still needs a trusted certificate. */
function checkToken({ local, name }: XmlElement): true {
  if (!/^((Encrypted)?Assertion|BinarySecurityToken)$/.test(local)) {
    throw new PhasewireError(
      'SECURITY_FAILED',
      `The Security header has ${quote(name, 200)}, which is not supported`,
    );
  }
  printWarning(`The token ${quote(local)} is from elsewhere, and has not been checked`);
  return true;
}

function readable({ root, attachments, security }: MessageReport): string {
  const findings = Object.entries(security ?? {}).map(
    ([name, found]) => `  ${name}: ${[found].flat().join(', ') || 'nothing'}`,
  );
  const parts = attachments.map(
    ({ contentId, contentType, size, sha256 }, index) =>
      `Part ${index + 1}: ${contentId === null ? 'no Content-ID' : `<${contentId}>`}\n  ${contentType}, ${size} bytes\n  SHA-256 ${sha256}`,
  );
  return [
    `Root:\n${root.trimEnd()}`,
    ...(parts.length > 0 ? parts : ['No other parts.']),
    ...(security ? [`Security:\n${findings.join('\n')}`] : []),
  ].join('\n\n');
}
