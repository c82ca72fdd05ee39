const UNRESERVED = /[\w.~-]/;

/** The URL that an import or an include leads to. As in a file's path, `\` and `//` in a relative one stand for `/`. */
export function resolveLocation(reference: string, base: string): URL {
  const slashed = reference.replaceAll('\\', '/');
  const isRelative = !/^(\/\/|[^?#]*:)/.test(slashed);
  const url = new URL(isRelative ? slashed.replace(/^[^?#]*/, withSingleSlashes) : slashed, base);
  url.hash = '';
  return url;
}

/** What all spellings of one location have in common (RFC 3986, 6.2.2), so that its document is read once. */
export function identityOf({ protocol, host, pathname, search }: URL): string {
  const isFile = protocol === 'file:';
  const spelling = `${protocol}//${host}${withSingleSlashes(pathname)}${search}`;
  return spelling.replace(/%[\da-f]{2}/gi, (escape) => {
    const character = String.fromCharCode(parseInt(escape.slice(1), 16));
    const isPlain = isFile ? character !== '%' : UNRESERVED.test(character);
    return isPlain ? character : escape.toUpperCase();
  });
}

function withSingleSlashes(path: string): string {
  return path.replace(/\/{2,}/g, '/');
}
