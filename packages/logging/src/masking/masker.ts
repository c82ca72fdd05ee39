import { checkOptions, type HeaderMap } from '@phasewire/core';
import { fieldFinder, findCredentials, jsonFinder, quotedValueFinder } from './fields.js';
import { attributeFinder, elementFinder } from './markup.js';
import { MASK, maskRanges, type Range } from './ranges.js';

/** Names whose values never reach the log, beside those that are masked by default. Letter case does not matter. */
export interface MaskOptions {
  /** Local names, under any prefix. */
  readonly elements?: readonly string[] | undefined;
  readonly attributes?: readonly string[] | undefined;
  readonly json?: readonly string[] | undefined;
  /** Form and query names are one list: each is masked in forms, queries and matrix parameters alike. */
  readonly form?: readonly string[] | undefined;
  readonly query?: readonly string[] | undefined;
  readonly headers?: readonly string[] | undefined;
}

const SECRET_FIELDS = ['password', 'access_token', 'refresh_token', 'client_secret', 'api_key'];
const SECRET_HEADERS = ['authorization', 'proxy-authorization', 'cookie', 'set-cookie', 'x-api-key'];

/** Takes secrets out of text. It looks for every kind in every text, since partners mislabel and nest their formats. */
export class Masker {
  readonly #finders: readonly ((text: string, isForm: boolean) => Iterable<Range>)[];
  readonly #headers: ReadonlySet<string>;

  constructor(options: MaskOptions = {}) {
    checkOptions('mask', options, ['elements', 'attributes', 'json', 'form', 'query', 'headers']);
    const list = (given: readonly string[] = []): string[] =>
      [given].flat().map((name) => name.replace(/^\{.*\}/, ''));
    const withoutPrefixes = (given: readonly string[] | undefined): string[] =>
      list(given).map((name) => name.replace(/^.*:/, ''));
    const elements = ['Password', 'Nonce', ...withoutPrefixes(options.elements)];
    const attributes = ['password', ...withoutPrefixes(options.attributes)];
    const json = [...SECRET_FIELDS, ...list(options.json)];
    const fields = [...SECRET_FIELDS, ...list(options.form), ...list(options.query)];
    this.#headers = new Set([...SECRET_HEADERS, ...list(options.headers).map((name) => name.toLowerCase())]);
    this.#finders = [
      elementFinder(elements),
      attributeFinder(attributes),
      jsonFinder(json),
      fieldFinder(fields),
      quotedValueFinder([...elements, ...attributes, ...json, ...fields, ...this.#headers]),
    ];
  }

  /** The text without its secrets, and without what would drive a terminal. */
  text(text: string, { wasCut = false, isForm = false } = {}): string {
    const ranges = [
      ...this.#finders.flatMap((find) => [...find(text, isForm)]),
      ...findCredentials(text, wasCut),
    ];
    return printable(maskRanges(text, ranges));
  }

  headers(headers: HeaderMap): Record<string, string> {
    const names = new Set([...headers].map(([name]) => name.toLowerCase()));
    return Object.fromEntries(
      [...names].map((name) => [name, this.#headers.has(name) ? MASK : this.text(headers.get(name) ?? '')]),
    );
  }
}

/** Spells out control characters and those that change the direction of text. Tabs and line ends stay. */
export function printable(text: string): string {
  return text.replace(
    /(?![\t\n]|\r\n)[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
