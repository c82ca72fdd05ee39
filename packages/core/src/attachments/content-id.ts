/** A Content-ID without its angle brackets. */
export function bareId(contentId: string): string {
  return contentId
    .trim()
    .replace(/^<(.*)>$/, '$1')
    .trim();
}

/** The `cid:` URL of an id (RFC 2392). */
export function cidUrl(id: string): string {
  return `cid:${encodeURIComponent(id).replaceAll('%40', '@')}`;
}

/**
 * The ids that a reference may mean, the likeliest first. A `cid:` URL is percent-decoded, and `+` stays. Some senders
 * encode the Content-ID too, and WSS4J encodes neither, so the literal form follows.
 */
export function idsMeantBy(reference: string): [string, ...string[]] {
  if (!/^cid:/i.test(reference)) return [bareId(reference)];
  const literal = bareId(reference.slice('cid:'.length));
  const decoded = bareId(percentDecoded(literal));
  return decoded === literal ? [literal] : [decoded, literal];
}

/** The text without its percent-encoding, or as it is if that is not valid. */
export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
