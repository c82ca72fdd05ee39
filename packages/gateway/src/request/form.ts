// A form has a field for each property, and may name any place further in by its path, such as `order.scan[0]`.
import { Attachment, type Bus, parseMediaType, quote } from '@phasewire/core';
import { readMultipart } from '@phasewire/mime';
import { partName } from '@phasewire/rest';
import { badInput } from '../partner/problems.js';
import { pathOf, type Shape, type Step } from '../routes/shape.js';
import { type Intake, tooLarge } from './intake.js';
import { readExactJson } from './json.js';

interface Field {
  readonly steps: readonly Step[];
  readonly value: unknown;
  /** Whether it is one more item of the array at its steps. */
  readonly isItem: boolean;
}

/** Reads a multipart form into the JSON that it stands for, with attachments for its files. */
export async function readForm(
  content: Attachment,
  shape: Shape,
  intake: Intake,
  bus: Bus,
): Promise<unknown> {
  const { exchange } = intake;
  const reader = await readMultipart(content, {
    contentType: content.contentType,
    limits: exchange.limits,
    bus,
  });
  exchange.onEnd(() => reader.close());
  const fields: Field[] = [];
  for await (const part of reader.attachments) {
    const steps = stepsOf(partName(part) ?? '', shape, intake);
    const isArray = shape.at(...steps).kind === 'array';
    const { kind } = shape.at(...steps, ...(isArray ? [0] : []));
    const isJson =
      kind === 'object' || kind === 'array' || /[/+]json$/.test(parseMediaType(part.contentType).type);
    let value;
    if (kind === 'binary' && !(isArray && isJson && part.fileName === undefined)) {
      value = await fileOf(part, intake);
    } else value = await (isJson ? readExactJson(part, shape, steps, intake) : textOf(part, intake));
    if (value !== undefined) fields.push({ steps, value, isItem: isArray && !Array.isArray(value) });
  }
  const json = {};
  for (const field of fields.sort((first, second) => first.steps.length - second.steps.length)) {
    put(json, field);
  }
  return json;
}

/** The name of an element may have a dot in it, so the schema says where a step ends. */
function stepsOf(name: string, root: Shape, { exchange }: Intake): Step[] {
  const steps: Step[] = [];
  let [rest, shape] = [name.replace(/\[\]$/, ''), root];
  do {
    const index = /^\[(\d+)\]/.exec(rest);
    const fits = (key: string): boolean => rest.startsWith(key) && /^($|[.[])/.test(rest.slice(key.length));
    const [known] = shape.keys.filter(fits).sort((first, second) => second.length - first.length);
    const written = index?.[0] ?? known ?? /^[^.[]+/.exec(rest)?.[0];
    if (written === undefined || written in Object.prototype) {
      throw badInput('', `The name of the part ${quote(name)} is no path`);
    }
    const step = index ? Number(index[1]) : written;
    if (Number(index?.[1]) > exchange.limits.parts) {
      throw tooLarge('The index in the name of a part', 'parts', exchange);
    }
    if (steps.push(step) > exchange.limits.jsonDepth) {
      throw tooLarge('The depth of a path', 'jsonDepth', exchange);
    }
    [rest, shape] = [rest.slice(written.length).replace(/^\./, ''), shape.at(step)];
  } while (rest !== '');
  return steps;
}

/** Of the caller's MIME headers, only the type and the file's name go along. An empty file input gives nothing. */
async function fileOf(part: Attachment, intake: Intake): Promise<Attachment | undefined> {
  const { contentType, fileName } = part;
  const file = await intake.keep(part);
  if (fileName === '' && file.size === 0) return undefined;
  const { headers } = Attachment.from(new Uint8Array(), { contentType, fileName: fileName || undefined });
  file.headers.assign(headers);
  return file;
}

async function textOf(part: Attachment, intake: Intake): Promise<string> {
  const bytes = await part.bytes();
  intake.hold(bytes.length);
  return Attachment.from(bytes, { contentType: part.contentType }).text();
}

function put(json: object, { steps, value, isItem }: Field): void {
  const clash = (): Error => badInput(pathOf(steps), 'the form gives this value more than once');
  let holder = json;
  for (const [position, step] of steps.entries()) {
    const isLast = position === steps.length - 1;
    const needsArray = isLast ? isItem : typeof steps[position + 1] === 'number';
    const there: unknown = Object.getOwnPropertyDescriptor(holder, step)?.value ?? undefined;
    if (Array.isArray(holder) !== (typeof step === 'number')) {
      throw badInput(pathOf(steps), 'the schema has no such place');
    }
    if (isLast && !isItem) {
      if (there !== undefined) throw clash();
      Reflect.set(holder, step, value);
      return;
    }
    const inner: unknown = there ?? (needsArray ? [] : {});
    if (typeof inner !== 'object' || inner === null || inner instanceof Attachment) throw clash();
    Reflect.set(holder, step, inner);
    holder = inner;
  }
  if (!Array.isArray(holder)) throw clash();
  holder.push(value);
}
