import type { NamespaceScope } from '@phasewire/xml';
import { at } from '../value-error.js';
import type { Budget } from './budget.js';
import { type Conversion, Refusal, unexpected } from './conversion.js';
import type { Qualifier } from './text-codec.js';
import { countWords, isSpaceAt } from './white-space.js';

/** An item, and its place in an array that grows by half at a time. A number or a boolean needs only the place. */
const PLACE_BYTES = 16;
const ITEM_BYTES = 48;

/** An array that has begun to grow has room for 17 items. */
const ARRAY_BYTES = 184;

/**
 * What a list weighs beyond this counts several times over. It is made in one go, while its array is copied and its
 * items are moved by the collector again and again, so one list must not be allowed to fill the heap.
 */
const MODEST_BYTES = 16 * 1024 * 1024;
const EXCESS_FACTOR = 16;

/** The words that are joined at a time, so that a long list never has a string for each of its items. */
const BATCH = 4096;

const SPACE = /[ \t\r\n]/;

/** A list type, whose values are arrays. */
export function list(item: Conversion): Conversion {
  return {
    valueType: 'object',
    isSlow: item.isSlow,
    countItems: countWords,
    weigh: (text, scope) => weighItems(item, countWords(text), scope),
    read: (text, scope, budget) => readItems(item, text, scope, budget),
    write: (value, qualifier, budget) =>
      Array.isArray(value) ? writeItems(item, value, qualifier, budget) : unexpected('an array', value),
  };
}

function weighItems(item: Conversion, count: number, scope: NamespaceScope | undefined): number {
  const isBare = item.valueType === 'number' || item.valueType === 'boolean';
  const each = (isBare ? PLACE_BYTES : ITEM_BYTES) + (item.weigh?.('x', scope) ?? 0);
  const bytes = ARRAY_BYTES + count * each;
  return bytes <= MODEST_BYTES ? bytes : MODEST_BYTES + EXCESS_FACTOR * (bytes - MODEST_BYTES);
}

function readItems(
  item: Conversion,
  text: string,
  scope: NamespaceScope,
  budget: Budget,
): unknown[] | Refusal {
  const items: unknown[] = [];
  for (let start = 0; start < text.length; start++) {
    if (isSpaceAt(text, start)) continue;
    let end = start + 1;
    while (end < text.length && !isSpaceAt(text, end)) end++;
    budget.forget();
    const value = item.read(text.slice(start, end), scope, budget);
    if (value instanceof Refusal) return refusalAt(value, items.length);
    items.push(value);
    start = end;
  }
  return items;
}

function writeItems(
  item: Conversion,
  items: readonly unknown[],
  qualifier: Qualifier,
  budget: Budget,
): string | Refusal {
  const batches: string[] = [];
  let words: string[] = [];
  for (let index = 0; index < items.length; index++) {
    const word = writeItem(item, items, index, qualifier, budget);
    if (typeof word !== 'string') return refusalAt(word, index);
    if (words.length === BATCH) {
      batches.push(words.join(' '));
      words = [];
    }
    words.push(word);
  }
  return [...batches, words.join(' ')].join(' ');
}

function writeItem(
  item: Conversion,
  items: readonly unknown[],
  index: number,
  qualifier: Qualifier,
  budget: Budget,
): string | Refusal {
  const given = items[index];
  try {
    const word = item.write(given, qualifier, budget);
    const isWord =
      typeof word !== 'string' || typeof given === 'number' || (word !== '' && !SPACE.test(word));
    return isWord ? word : unexpected('a list item without white space', given);
  } catch (error) {
    throw at(error, index);
  }
}

function refusalAt(refusal: Refusal, index: number): Refusal {
  return new Refusal(() => refusal.toError().within(index));
}
