import { Attachment } from '@phasewire/core';
import { XmlElement } from '@phasewire/xml';

/** Gives the text of a value, or undefined to have it written as usual. `key` is its name, or that of its list. */
export type Spell = (value: unknown, key: string) => string | undefined;

const DEEPEST = 100;

/**
 * Writes values as a JavaScript literal, a line for each, and stops after about `most` characters. It runs no getter
 * and no iterator, so it changes nothing.
 */
export function printValues(values: unknown, spell: Spell, most = Infinity): string {
  let room = most;
  const open = new Set<object>();
  const print = (value: unknown, key: string, margin: string): string => {
    const leaf = spell(value, key) ?? (isContainer(value) ? undefined : leafOf(value));
    if (leaf !== undefined || !isContainer(value)) {
      room -= leaf?.length ?? 0;
      return leaf ?? '';
    }
    if (open.has(value) || open.size >= DEEPEST) return '…';
    open.add(value);
    const isList = Array.isArray(value);
    const lines = [];
    for (const name of isList ? value.keys() : Object.keys(value)) {
      if ((room -= margin.length + 4) < 0) {
        lines.push(`${margin}  …\n`);
        break;
      }
      const member: { value?: unknown } = Object.getOwnPropertyDescriptor(value, name) ?? {
        value: undefined,
      };
      if (!isList && 'value' in member && member.value === undefined) continue;
      const text =
        'value' in member ? print(member.value, isList ? key : String(name), `${margin}  `) : '(comes later)';
      lines.push(`${margin}  ${isList ? '' : `${keyOf(String(name))}: `}${text},\n`);
    }
    open.delete(value);
    const [start, end] = isList ? '[]' : '{}';
    return `${start ?? ''}${lines.length > 0 ? `\n${lines.join('')}${margin}` : ''}${end ?? ''}`;
  };
  return print(values, '', '');
}

/** Whether a value is a list, or an object that is only its properties. */
export function isContainer(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  if (Array.isArray(value)) return true;
  const isOpaque = Symbol.asyncIterator in value || Symbol.iterator in value || value instanceof XmlElement;
  return !isOpaque && Object.prototype.toString.call(value) === '[object Object]';
}

function keyOf(name: string): string {
  if (name === '__proto__') return '["__proto__"]';
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : JSON.stringify(name);
}

function leafOf(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (value instanceof Date) return `new Date(${JSON.stringify(value)})`;
  if (value instanceof Uint8Array) return `(${value.length} bytes)`;
  if (value instanceof Attachment) {
    const facts = [
      value.isReady ? value.contentType : [],
      value.size === undefined ? [] : `${value.size} bytes`,
    ].flat();
    return `(binary content${facts.length > 0 ? `: ${facts.join(', ')}` : ''})`;
  }
  if (typeof value === 'function') return '(a function)';
  if (typeof value !== 'object' || value === null) return String(value);
  return Symbol.asyncIterator in value
    ? '(a stream)'
    : `(${Object.prototype.toString.call(value).slice(8, -1)})`;
}
