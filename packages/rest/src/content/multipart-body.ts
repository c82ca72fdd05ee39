import { Attachment, type Exchange, parseMediaType } from '@phasewire/core';
import {
  bareId,
  disposeAfterSending,
  extendedParameter,
  resolveExtendedParameters,
} from '@phasewire/core/internal';

/** A multipart body to send. Each value is written as a body would be, and an array is a repeated part. */
export class MultipartBody {
  constructor(
    readonly parts: Readonly<Record<string, unknown>> | readonly Attachment[],
    /** `form-data`, `mixed` or `related`. Unless given, it is that of the media type, or else `form-data`. */
    readonly subtype?: string,
  ) {}
}

/** Closes the streams of a multipart body with the exchange, also those that a failure keeps from being written. */
export function closePartsOnEnd(body: unknown, exchange: Exchange): void {
  if (!(body instanceof MultipartBody)) return;
  for (const value of Object.values(body.parts).flat()) {
    closePartsOnEnd(value, exchange);
    if (!Attachment.isSource(value)) continue;
    const part = value instanceof Attachment ? value : Attachment.from(value);
    disposeAfterSending(exchange, part);
  }
}

/** A part's name: that in its disposition, or else its Content-ID. */
export function partName({ headers }: Attachment): string | undefined {
  const disposition = resolveExtendedParameters(
    parseMediaType(headers.get('content-disposition')).parameters,
  );
  const contentId = headers.get('content-id');
  return disposition.get('name') ?? (contentId === undefined ? undefined : bareId(contentId));
}

/** A part's Content-Disposition. A form has the escapes of the HTML standard, and other multiparts those of MIME. */
export function dispositionOf(subtype: string, name: string, fileName: string | undefined): string {
  const isForm = subtype === 'form-data';
  const parameter = (key: string, text: string): string => {
    // Browsers leave a backslash as it is, so it is doubled only where it would be taken for an escape.
    if (isForm) {
      return `; ${key}="${text.replace(/"|(?!\t)\p{Cc}/gu, encodeURIComponent).replace(/\\(?=\\|$)/g, '$&$&')}"`;
    }
    return /\p{Cc}/u.test(text)
      ? extendedParameter(key, text)
      : `; ${key}="${text.replace(/["\\]/g, '\\$&')}"`;
  };
  const file = fileName === undefined ? '' : parameter('filename', fileName);
  return `${isForm ? 'form-data' : 'attachment'}${parameter('name', name)}${file}`;
}

/**
 * Forms write a quote or a line break in a name as `%22`, `%0D` or `%0A`. This adds the name as it was meant, in the
 * form of RFC 2231, which `fileName` and `partName` prefer.
 */
export function restoreNames({ headers }: Attachment): void {
  const disposition = headers.get('content-disposition') ?? '';
  const { type, parameters } = parseMediaType(disposition);
  if (type !== 'form-data') return;
  const restored = ['name', 'filename'].map((key) => {
    const written = parameters.get(key) ?? '';
    const meant = written.replace(/%(?:22|0D|0A)/g, decodeURIComponent);
    return meant === written || parameters.has(`${key}*`) ? '' : extendedParameter(key, meant);
  });
  headers.set('Content-Disposition', disposition + restored.join(''));
}
