import { type Attachment, HeaderMap, type Limits, parseMediaType, type WireReply } from '@phasewire/core';
import { writeMultipart } from '@phasewire/mime';
import type { Content } from './storage/content.js';
import { documentOf, partOfEnvelope, rewritten } from './document.js';
import { isMultipart, type Recording } from './storage/files.js';

/** A recorded reply, as the answer to the request that has just been sent. */
export async function replyOf(
  { request, reply }: Recording,
  sent: Content,
  limits: Limits,
): Promise<WireReply> {
  const { status, content } = reply;
  const headers = new HeaderMap(reply.headers);
  const [oldId, newId] = [await messageIdIn(request.content, limits), await messageIdIn(sent, limits)];
  const root =
    content.root && oldId && newId && oldId !== newId
      ? await relatedTo(content.root, [oldId, newId], limits)
      : content.root;
  if (!isMultipart(headers)) {
    if (root && root !== content.root && headers.has('content-type')) {
      headers.set('content-type', root.contentType);
    }
    return { status, headers, body: root ?? new Uint8Array() };
  }
  const { type, parameters } = parseMediaType(headers.get('content-type'));
  const own = [...parameters].filter(([name]) => name !== 'boundary' && name !== 'start');
  const { contentType, body } = writeMultipart([...(root ? [root] : []), ...content.parts], {
    subtype: type.slice('multipart/'.length),
    parameters: Object.fromEntries(own),
  });
  return { status, headers: headers.set('content-type', contentType), body };
}

/** The id of WS-Addressing, in any of its namespaces. */
async function messageIdIn({ root }: Content, limits: Limits): Promise<string | undefined> {
  return partOfEnvelope(root && (await documentOf(root, limits)), 'Header')
    ?.child('MessageID')
    ?.text.trim();
}

async function relatedTo(
  root: Attachment,
  [oldId, newId]: [string, string],
  limits: Limits,
): Promise<Attachment> {
  const document = await documentOf(root, limits);
  const relations =
    partOfEnvelope(document, 'Header')
      ?.children('RelatesTo')
      .filter(({ text }) => text.trim() === oldId) ?? [];
  for (const relation of relations) relation.text = newId;
  return relations.length > 0 ? rewritten(root, document) : root;
}
