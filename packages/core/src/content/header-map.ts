import { inspect, type InspectOptions } from 'node:util';
import { PhasewireError } from '../failures/errors.js';
import { quote } from '../failures/foreign-text.js';

/** Headers as a plain object. An array stands for a header that is repeated. */
export type HeaderValues = Readonly<Record<string, string | readonly string[] | undefined>>;

const TOKEN = /^[!#$%&'*+.^_`|~0-9A-Za-z-]+$/;
const CONTROL_CHARACTER = /[^\t\u0020-\u007e\u0080-\uffff]/;

/** HTTP or MIME headers. Names match in any letter case, and no value can start a new line. */
export class HeaderMap implements Iterable<[name: string, value: string]> {
  readonly #fields = new Map<string, { name: string; values: string[] }>();

  constructor(initial?: HeaderValues | HeaderMap) {
    if (initial) this.assign(initial);
  }

  has(name: string): boolean {
    return this.#fields.has(name.toLowerCase());
  }

  /** The header's value. Those of a repeated header are joined by commas. */
  get(name: string): string | undefined {
    const values = this.#fields.get(name.toLowerCase())?.values;
    return values?.length === 1 ? values[0] : values?.join(', ');
  }

  /** Each value of a repeated header, such as `Set-Cookie`. */
  getAll(name: string): readonly string[] {
    return this.#fields.get(name.toLowerCase())?.values ?? [];
  }

  set(name: string, value: string): this {
    checkField(name, value);
    this.#fields.set(name.toLowerCase(), { name, values: [value] });
    return this;
  }

  append(name: string, value: string): this {
    checkField(name, value);
    const key = name.toLowerCase();
    const field = this.#fields.get(key);
    if (field) field.values.push(value);
    else this.#fields.set(key, { name, values: [value] });
    return this;
  }

  delete(name: string): boolean {
    return this.#fields.delete(name.toLowerCase());
  }

  /** Sets each of the given headers, in place of any with the same name. */
  assign(headers: HeaderValues | HeaderMap): this {
    const fields =
      headers instanceof HeaderMap
        ? [...headers.#fields.values()].map(({ name, values }) => [name, values] as const)
        : fieldsOf(headers);
    for (const [name, values] of fields) {
      if (values === undefined) continue;
      this.delete(name);
      for (const value of typeof values === 'object' ? values : [values]) this.append(name, value);
    }
    return this;
  }

  /** Each name as it was written, once for each of its values. */
  *[Symbol.iterator](): Iterator<[name: string, value: string]> {
    for (const { name, values } of this.#fields.values()) {
      for (const value of values) yield [name, value];
    }
  }

  /** @internal */
  [inspect.custom](_depth: number, options: InspectOptions): string {
    return `HeaderMap ${inspect(plainHeaders(this), options)}`;
  }
}

/** Headers as a plain object, by their names in lower case. */
export function plainHeaders(headers: HeaderMap): HeaderValues {
  return Object.fromEntries([...headers].map(([name]) => [name.toLowerCase(), headers.get(name)]));
}

/** fetch's Headers and a Map have no keys of their own, and would pass for no headers at all. */
function fieldsOf(headers: HeaderValues): [string, HeaderValues[string]][] {
  if (!(Symbol.iterator in headers)) return Object.entries(headers);
  throw new PhasewireError(
    'INVALID_HEADER',
    'Headers are a plain object. Convert these: Object.fromEntries(headers)',
  );
}

function checkField(name: string, value: unknown): void {
  if (!TOKEN.test(name)) throw new PhasewireError('INVALID_HEADER', `${quote(name)} is not a header name`);
  if (typeof value !== 'string') {
    throw new PhasewireError('INVALID_HEADER', `The header ${name} needs a string, not ${typeof value}`);
  }
  if (CONTROL_CHARACTER.test(value)) {
    throw new PhasewireError(
      'INVALID_HEADER',
      `The header ${name} cannot hold a line break or a control character`,
    );
  }
}
