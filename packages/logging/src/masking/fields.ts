import { percentDecoded } from '@phasewire/core';
import { anyOf, matchFrom, type Range } from './ranges.js';

const JSON_KEY = /(\\*"|&quot;)((?:[^"\\&\n]|\\u[0-9a-f]{4}|\\\/){1,400}?)\1\s*:\s*/gi;

/** Finds the values of JSON members with some names, whatever their type. JSON inside a string is secret to the end. */
export function jsonFinder(names: readonly string[]): (text: string) => Iterable<Range> {
  const wanted = new Set(names.map((name) => name.toLowerCase()));
  return function* (text) {
    for (let position = 0, found; (found = matchFrom(JSON_KEY, text, position));) {
      const [member, quote, key = ''] = found;
      const name = key
        .replace(/\\u(....)/g, (_escape, hex: string) => String.fromCharCode(parseInt(hex, 16)))
        .replaceAll('\\/', '/');
      const from = found.index + member.length;
      if (!wanted.has(name.toLowerCase())) {
        position = found.index + 1;
        continue;
      }
      position = quote === '"' ? endOfValue(text, from) : text.length;
      const isWholeString = quote === '"' && text[from] === '"' && position < text.length;
      yield isWholeString ? [from + 1, position - 1] : [from, position];
    }
  };
}

/** A value ends where a comma or a closing bracket follows it, outside strings. */
function endOfValue(text: string, from: number): number {
  const token = /"[^"\\]*(?:\\[^][^"\\]*)*(?:"|\\?$)|[[\]{},]/g;
  let end = from;
  for (let depth = 0, found; (found = matchFrom(token, text, end));) {
    if (depth === 0 && /^[\]},]/.test(found[0])) return from + text.slice(from, found.index).trimEnd().length;
    if (/^[[{]/.test(found[0])) depth++;
    if (/^[\]}]/.test(found[0])) depth--;
    end = token.lastIndex;
  }
  return text.length;
}

/** Finds the values of query, matrix and form fields with some names. In a form, only `&` ends a value. */
export function fieldFinder(names: readonly string[]): (text: string, isForm: boolean) => Iterable<Range> {
  const wanted = new Set(names.map((name) => name.toLowerCase()));
  const field = /(?:^|[?&;#])([^\s=?&;#<>"]{1,600})=/g;
  return function* (text, isForm) {
    for (let position = 0, found; (found = matchFrom(field, text, position));) {
      position = found.index + found[0].length;
      if (!wanted.has(percentDecoded((found[1] ?? '').replaceAll('+', ' ')).toLowerCase())) continue;
      const from = position;
      position = matchFrom(isForm || found.index === 0 ? /&/g : /[&\s<"]/g, text, from)?.index ?? text.length;
      yield [from, position];
    }
  };
}

/** Finds the credentials in URLs. An authority that runs to the end of text that was cut may have lost its `@`. */
export function* findCredentials(text: string, wasCut: boolean): Iterable<Range> {
  for (const { 0: whole, 1: authority = '', index } of text.matchAll(/:\\?\/\\?\/([^\s/?#<>"\\]*)/g)) {
    const end = index + whole.length;
    const start = end - authority.length;
    yield [start, wasCut && end === text.length ? end : start + authority.lastIndexOf('@')];
  }
}

/** Finds the values that error messages quote for some names, as in `password: expected …, got "…"`. */
export function quotedValueFinder(names: readonly string[]): (text: string) => Iterable<Range> {
  const start = new RegExp(String.raw`\b(?:${anyOf(names)})(?:\\?")?(?:[.[][^\s:]{0,200})?: `, 'gi');
  return function* (text) {
    for (let position = 0, found; (found = matchFrom(start, text, position));) {
      position = found.index + found[0].length;
      const quoted = /"|&quot;|\bgot /.exec(text.slice(position, position + 400).split(/[<\n]/, 1)[0] ?? '');
      if (
        !quoted ||
        (text[found.index - 1] === '"' && text[found.index - 2] !== '\\' && /"\s*:/.test(found[0]))
      ) {
        continue;
      }
      const from = position + quoted.index;
      position = matchFrom(/<\/|\n/g, text, from)?.index ?? text.length;
      yield [from, position];
    }
  };
}
