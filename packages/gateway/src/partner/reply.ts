import { randomUUID } from 'node:crypto';
import { Attachment, type Exchange, formatMediaType, parseMediaType } from '@phasewire/core';
import { MultipartBody, Reply } from '@phasewire/rest';
import { type Content, FORM_TYPE, JSON_TYPE } from '../routes/offer.js';
import { pathOf, type Step } from '../routes/shape.js';

/** The bytes that become base64 at a time: a multiple of three. */
const PIECE = 48 * 1024;

/** The reply for a result: JSON, or a form if the caller prefers that. Binary content streams in both. */
export async function replyOf(
  result: unknown,
  { form, mediaTypes }: Content,
  exchange: Exchange,
): Promise<Reply> {
  const isForm = mediaTypes.includes(FORM_TYPE) && prefersForm(exchange.request.headers.get('accept'));
  const mark = randomUUID();
  const files: Attachment[] = [];
  const seen = new Set<Attachment>();
  const json = await form.toJson(result, {
    async binary(file) {
      if (!isForm && file.buffered && file.buffered.length <= PIECE) return file.buffered.toString('base64');
      // A message may refer to one part several times.
      if (seen.has(file)) await file.keep();
      else exchange.onEnd(() => file.dispose());
      seen.add(file);
      files.push(file);
      return isForm ? file : mark;
    },
  });
  const headers = { 'Content-Type': JSON_TYPE, Vary: mediaTypes.length > 1 ? 'Accept' : undefined };
  if (isForm) {
    return new Reply(await formOf(json ?? {}), { headers: { ...headers, 'Content-Type': FORM_TYPE } });
  }
  return new Reply(files.length === 0 ? json : withBase64(JSON.stringify(json).split(mark), files), {
    headers,
  });
}

function prefersForm(accept = ''): boolean {
  const ranges = accept.split(',').map((range) => parseMediaType(range));
  const weightOf = (wanted: string): number => {
    const patterns = [wanted, wanted.replace(/\/.*/, '/*'), '*/*'];
    const place = patterns.findIndex((pattern) => ranges.some(({ type }) => type === pattern));
    const range = ranges.find(({ type }) => type === patterns[place]);
    // Of two that weigh the same, the one that is named wins.
    return range ? Number(range.parameters.get('q') ?? 1) - place / 10_000 : -1;
  };
  return weightOf(FORM_TYPE) > weightOf(JSON_TYPE);
}

async function* withBase64(
  texts: readonly string[],
  files: readonly Attachment[],
): AsyncIterable<Uint8Array> {
  for (const [index, text] of texts.entries()) {
    yield Buffer.from(text);
    let rest = Buffer.alloc(0);
    for await (const chunk of files[index] ?? []) {
      for (let start = 0; start < chunk.length; start += PIECE) {
        const bytes = Buffer.concat([rest, chunk.subarray(start, start + PIECE)]);
        const whole = bytes.length - (bytes.length % 3);
        rest = bytes.subarray(whole);
        if (whole > 0) yield Buffer.from(bytes.toString('base64', 0, whole), 'latin1');
      }
    }
    if (rest.length > 0) yield Buffer.from(rest.toString('base64'), 'latin1');
  }
}

/** A field for each property, and then a file for each binary value, named by its path. In JSON, null keeps its place. */
async function formOf(json: object): Promise<MultipartBody> {
  const files: [name: string, file: Attachment][] = [];
  const withoutFiles = (value: unknown, steps: readonly Step[]): unknown => {
    if (value instanceof Attachment) {
      files.push([pathOf(steps), value]);
      return null;
    }
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((item, index) => withoutFiles(item, [...steps, index]));
    return Object.fromEntries(
      Object.entries(value).map(([key, inner]) => [key, withoutFiles(inner, [...steps, key])]),
    );
  };
  const parts = Object.entries(json).flatMap(([name, value]) => {
    const rest = withoutFiles(value, [name]);
    if (value instanceof Attachment) return [];
    const [text, type] = typeof rest === 'string' ? [rest, 'text/plain'] : [JSON.stringify(rest), JSON_TYPE];
    return [partOf(name, Attachment.from(Buffer.from(text)), `${type}; charset=utf-8`)];
  });
  for (const [name, file] of files) {
    await file.ready();
    parts.push(partOf(name, file, parseMediaType(file.contentType).type, file.fileName ?? name));
  }
  return new MultipartBody(parts);
}

/** It has none of the partner's MIME headers, in which a Content-ID or a location may name its host. */
function partOf(name: string, content: Attachment, contentType: string, fileName?: string): Attachment {
  const part = Attachment.from(content.buffered ?? content, { contentType, fileName, size: content.size });
  const file = (part.headers.get('content-disposition') ?? '').replace(/^attachment/, '');
  part.headers.set('Content-Disposition', formatMediaType('form-data', { name }) + file);
  return part;
}
