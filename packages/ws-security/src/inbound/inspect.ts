import { Attachment, type Attachments, type LimitOptions } from '@phasewire/core';
import { checkOptions, resolveLimits, Spool } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { readSecurityHeader, reportOf, type SecurityReport } from './read-security-header.js';
import { SecuredMessage } from './secured-message.js';
import type { VerifyOptions } from '../settings/options.js';
import { resolveChecks, VERIFY_OPTIONS } from '../settings/resolve.js';

/**
 * For tools: decrypts and verifies a captured envelope in place, requiring nothing and keeping no record of it. It gives
 * `use` the report and the decrypted attachments, which last until `use` returns. It throws the exact reason.
 */
export async function inspectSecurity<T>(
  message: { readonly envelope: XmlElement; readonly attachments: Attachments },
  options: VerifyOptions & {
    readonly ignoreTime?: boolean | undefined;
    readonly limits?: LimitOptions | undefined;
  },
  use: (report: SecurityReport, attachments: readonly Attachment[]) => Promise<T>,
): Promise<T> {
  checkOptions('inspectSecurity()', options, [...VERIFY_OPTIONS, 'ignoreTime', 'limits']);
  const { envelope: root, attachments } = message;
  const limits = resolveLimits(options.limits);
  const received = {
    root,
    attachments,
    limits,
    spool: new Spool(limits),
    now: options.ignoreTime ? undefined : Date.now(),
    expectsEncryptedParts: true,
  };
  const secured = new SecuredMessage(received, resolveChecks(options));
  try {
    await readSecurityHeader(secured, () => secured.header?.children() ?? []);
    const parts = (await secured.parts()).all.map(({ id, headers, content }) =>
      Attachment.from(content, { id, headers }),
    );
    return await use(reportOf(secured), parts);
  } finally {
    await secured.dispose();
  }
}
