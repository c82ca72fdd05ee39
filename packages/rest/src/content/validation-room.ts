import type { Exchange } from '@phasewire/core';
import { MemoryMeter, pauseIfDue } from '@phasewire/core/internal';
import type { StandardSchema } from '../route.js';
import { type Container, isContainer, Portioner } from './portions.js';

/** The weight of a sample, which is then a thousand values or fewer. */
const SAMPLE = 8 * 1024;
/** One sample in so many is tried. Which ones is left to chance, so that a sender cannot keep them clean. */
const ODDS = 8;
/** So many containers, or values, may all be wrong without harm. A body that has no more is not sampled. */
const HARMLESS_CONTAINERS = 10_000;
const HARMLESS_VALUES = 100_000;
/** A sample lacks the rest of its body, which is good for some issues. */
const EXCUSED_ISSUES = 20;
/** An object that has no more keys is a record, and no table. */
const MOST_FIELDS = 256;

/** What a validator's copy takes for a container and for a value, and what an issue takes with its garbage. */
const CONTAINER_SIZE = 48;
const VALUE_SIZE = 8;
const ISSUE_SIZE = 2048;

/**
 * Counts what a validator will make of a large value: a copy, and its issues. It cannot be stopped once it runs, and a
 * million empty objects give ten million issues, so their number is estimated from samples.
 */
export async function makeRoom(value: unknown, schema: StandardSchema, exchange: Exchange): Promise<void> {
  // An instance, such as an XML element, is not taken apart by a validator.
  if (!isContainer(value) || !(Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype)) {
    return;
  }
  const portioner = new Portioner();
  if (portioner.fits(value, SAMPLE)) return;
  const meter = new MemoryMeter(exchange.limits, exchange);
  let counted = 0;
  for (const sample of samplesOf(value, portioner, new Set())) {
    const { containers, values } = portioner;
    const size = containers * CONTAINER_SIZE + values * VALUE_SIZE;
    meter.take(size - counted);
    counted = size;
    if ((containers > HARMLESS_CONTAINERS || values > HARMLESS_VALUES) && Math.random() * ODDS < 1) {
      meter.take(Math.max(0, (await countIssues(sample(), schema)) - EXCUSED_ISSUES) * ODDS * ISSUE_SIZE);
    }
    await pauseIfDue();
    if (exchange.isCancelled) exchange.signal.throwIfAborted();
  }
}

/** Makers of small values that are shaped like the whole. Each of its members is in one of them. */
function* samplesOf(
  container: Container,
  portioner: Portioner,
  ancestors: Set<unknown>,
): Iterable<() => unknown> {
  ancestors.add(container);
  for (const portion of portioner.portionsOf(container, SAMPLE)) {
    if ('members' in portion) yield () => among(container, portion.members, portioner);
    else if (isContainer(portion.value) && !ancestors.has(portion.value)) {
      for (const inner of samplesOf(portion.value, portioner, ancestors)) {
        yield () =>
          among(container, Array.isArray(container) ? [inner()] : { [portion.key]: inner() }, portioner);
      }
    }
  }
  ancestors.delete(container);
}

/** Some members of a record, with its short scalars, since one of those may decide which schema it has. */
function among(container: Container, members: Container, portioner: Portioner): Container {
  const keys = portioner.keysOf(container);
  if (Array.isArray(members) || keys.length > MOST_FIELDS) return members;
  const fields = keys.map((key): [string, unknown] => [key, Reflect.get(container, key)]);
  const scalars = fields.filter(([, value]) =>
    typeof value === 'string' ? value.length < MOST_FIELDS : !(value instanceof Object),
  );
  return { ...Object.fromEntries(scalars), ...members };
}

async function countIssues(sample: unknown, schema: StandardSchema): Promise<number> {
  try {
    // A validator may change what it is given.
    return (await schema['~standard'].validate(structuredClone(sample))).issues?.length ?? 0;
  } catch {
    // Only what it says of the whole value counts.
    return 0;
  }
}
