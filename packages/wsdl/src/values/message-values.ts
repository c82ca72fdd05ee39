import { Attachment } from '@phasewire/core';
import type { ElementDeclaration } from '@phasewire/schema';
import { type Property, sampleOf, type ValueType, valueTypeOf } from '@phasewire/schema/internal';
import type { MessageDefinition } from '../contract.js';

/** The element whose value a message has. The children of a Body count as those of one. */
export function bodyElementOf({ body }: MessageDefinition): ElementDeclaration {
  return 'element' in body ? body.element : { name: { namespace: '', local: 'Body' }, type: body.children };
}

/** The type of a message's values, with `$headers` and `$attachments` where it has such parts. */
export function valueTypeOfMessage(message: MessageDefinition): ValueType {
  const base = valueTypeOf(bodyElementOf(message));
  const headers = message.headers.map(({ name, element }) => optional(name, valueTypeOf(element)));
  const attachments = message.attachments.map(({ name }) =>
    optional(name, { kind: 'primitive', primitive: 'attachment' }),
  );
  const properties = Object.entries({ $headers: headers, $attachments: attachments })
    .filter(([, parts]) => parts.length > 0)
    .map(([key, parts]) => optional(key, { kind: 'object', properties: parts }));
  return properties.length > 0 ? { kind: 'object', base, properties } : base;
}

function optional(key: string, type: ValueType): Property {
  return { key, type, optional: true };
}

/** Made-up values for a message, valid by its contract and the same each time. */
export function sampleOfMessage(message: MessageDefinition): unknown {
  const body = sampleOf(bodyElementOf(message));
  const headers = message.headers.map(({ name, element }) => [name, sampleOf(element)] as const);
  const attachments = message.attachments.map(
    ({ name, contentType }) => [name, Attachment.from(Buffer.from('<sample/>'), { contentType })] as const,
  );
  if (headers.length + attachments.length === 0) return body;
  return {
    ...(body as object),
    ...(headers.length > 0 && { $headers: Object.fromEntries(headers) }),
    ...(attachments.length > 0 && { $attachments: Object.fromEntries(attachments) }),
  };
}
