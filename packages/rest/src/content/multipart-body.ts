import { type Attachment, bareId, parseMediaType, resolveExtendedParameters } from '@phasewire/core';

/** A multipart body to send. Each value is written as a body would be, and an array is a repeated part. */
export class MultipartBody {
  constructor(
    readonly parts: Readonly<Record<string, unknown>> | readonly Attachment[],
    /** `form-data`, `mixed` or `related`. Unless given, it is that of the media type, or else `form-data`. */
    readonly subtype?: string,
  ) {}
}

/** A part's name: that in its disposition, or else its Content-ID. */
export function partName({ headers }: Attachment): string | undefined {
  const disposition = resolveExtendedParameters(
    parseMediaType(headers.get('content-disposition')).parameters,
  );
  const contentId = headers.get('content-id');
  return disposition.get('name') ?? (contentId === undefined ? undefined : bareId(contentId));
}

/** A form's Content-Disposition, with the escapes of the HTML standard. */
export function formDisposition(name: string, fileName: string | undefined): string {
  const quoted = (text: string): string =>
    `"${text.replace(/["\p{Cc}]/gu, encodeURIComponent).replaceAll('\\', '\\\\')}"`;
  return `form-data; name=${quoted(name)}${fileName === undefined ? '' : `; filename=${quoted(fileName)}`}`;
}
