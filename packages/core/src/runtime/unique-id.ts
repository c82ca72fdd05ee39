/** A random UUID. node:crypto is loaded for the first, since most exchanges need none. */
export function uniqueId(): string {
  return process.getBuiltinModule('node:crypto').randomUUID();
}
