import type { HeaderMap, RequestHead } from '@phasewire/core';
import { decodeText, percentDecoded, quote } from '@phasewire/core/internal';
import { Problem } from '../problem.js';
import type { TextSource } from '../route.js';

/** Parameters or fields, in the order in which they came. */
export type Pairs = readonly (readonly [name: string, value: string])[];

const PERCENT = 0x25;
const PLUS = 0x2b;
const HEX_DIGITS = Array.from({ length: 256 }, (_, code) => parseInt(String.fromCharCode(code), 16));

/** Whether some text has bytes that only a charset gives a meaning. */
export function needsDecoding(text: string): boolean {
  return /[%\u0080-\uffff]/.test(text);
}

/** The bytes that percent-encoded text stands for. A form has a plus sign for a space. */
export function unescaped(text: string, plus: '+' | ' '): Buffer {
  const bytes = Buffer.from(text, 'latin1');
  let length = 0;
  for (let index = 0; index < text.length; index++) {
    let code = text.charCodeAt(index);
    if (code === PLUS) code = plus.charCodeAt(0);
    else if (code === PERCENT) {
      code =
        16 * (HEX_DIGITS[text.charCodeAt(++index)] ?? NaN) + (HEX_DIGITS[text.charCodeAt(++index)] ?? NaN);
      if (Number.isNaN(code)) throw new URIError('A percent sign starts nothing');
    }
    bytes[length++] = code;
  }
  return bytes.subarray(0, length);
}

/** The problem with text that `unescaped` or its charset has refused. */
export function notPercentEncoded(text: string, charset: string | undefined, cause: unknown): Problem {
  return new Problem(400, `${quote(text)} is not valid percent-encoded ${charset ?? 'UTF-8'}`, { cause });
}

/** Percent-decodes. Unlike URLSearchParams, it refuses bytes that do not fit the charset. */
export function decodeComponent(text: string, charset?: string): string {
  if (!needsDecoding(text)) return text;
  try {
    // The space keeps a value's first bytes from being taken for a byte-order mark.
    return decodeText(unescaped(` ${text}`, '+'), charset).slice(1);
  } catch (cause) {
    throw notPercentEncoded(text, charset, cause);
  }
}

/** Decodes a name or a value of a query or a form, whose bytes are given as Latin-1. */
export function decodeField(text: string, charset?: string): string {
  // `replaceAll` would give a tree of strings, with 32 bytes for each plus sign.
  return decodeComponent(text.includes('+') ? text.split('+').join(' ') : text, charset);
}

/** Takes `name=value` apart, for each field that is not empty. */
export function pairsOf(fields: readonly string[], decode: (piece: string) => string): Pairs {
  return fields.filter(Boolean).map((field) => {
    const equals = field.includes('=') ? field.indexOf('=') : field.length;
    return [decode(field.slice(0, equals)), decode(field.slice(equals + 1))];
  });
}

/** The text parameters of a request. Each kind is parsed when it is first asked for. */
export class RequestValues {
  readonly method: string;
  readonly headers: HeaderMap;
  readonly path: string;
  readonly #query: string;
  readonly #parsed = new Map<TextSource, Pairs>();

  constructor({ method, target, headers }: RequestHead) {
    const mark = target.includes('?') ? target.indexOf('?') : target.length;
    this.method = method;
    this.headers = headers;
    this.path = target.slice(0, mark);
    this.#query = target.slice(mark + 1);
  }

  /** Gives the values that the head alone does not have. */
  provide(source: 'path' | 'form', pairs: Pairs): void {
    this.#parsed.set(source, pairs);
  }

  all(source: TextSource, name: string): readonly string[] {
    if (source === 'header') return this.headers.getAll(name);
    const pairs = this.#parsed.get(source) ?? this.#parse(source);
    this.#parsed.set(source, pairs);
    return pairs.filter(([key]) => key === name).map(([, value]) => value);
  }

  #parse(source: TextSource): Pairs {
    if (source === 'query') return pairsOf(this.#query.split('&'), decodeField);
    if (source === 'matrix') {
      return pairsOf(
        this.path.split('/').flatMap((segment) => segment.split(';').slice(1)),
        decodeComponent,
      );
    }
    if (source !== 'cookie') return [];
    // Other applications on the host set cookies too, so a badly encoded one is taken as it is.
    return pairsOf(
      this.headers.getAll('cookie').flatMap((header) => header.split(';')),
      (piece) => percentDecoded(piece.trim().replace(/^"(.*)"$/, '$1')),
    );
  }
}
