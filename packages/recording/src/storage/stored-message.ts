import { HeaderMap, type WireRequest } from '@phasewire/core';
import type { Masking } from '@phasewire/logging';
import type { Content, Workspace } from './content.js';
import { isMultipart, type StoredMessage, type StoredRequest } from './files.js';
import { maskContent, maskTarget } from './mask-content.js';

/** They describe one transfer, and not the message as it is stored. */
const OF_TRANSFER = ['content-length', 'content-encoding', 'transfer-encoding', 'connection', 'keep-alive'];

/** A message without its secrets. */
export async function maskMessage(
  given: HeaderMap,
  content: Content,
  masking: Masking,
  workspace: Workspace,
): Promise<StoredMessage> {
  const masked = await maskContent(content, masking, workspace.limits);
  const headers = new HeaderMap(masking.headers(given));
  for (const name of OF_TRANSFER) headers.delete(name);
  // In the reply to HEAD, the length is the answer.
  const length = given.get('content-length');
  if (!content.root && content.parts.length === 0 && Number(length) > 0) {
    headers.assign({ 'content-length': length });
  }
  // Masking may have changed the charset.
  if (masked.root && masked.root !== content.root && headers.has('content-type') && !isMultipart(headers)) {
    headers.set('content-type', masked.root.contentType);
  }
  return { headers, content: masked };
}

/** A request without its secrets. */
export async function maskRequest(
  request: WireRequest,
  content: Content,
  masking: Masking,
  workspace: Workspace,
): Promise<StoredRequest> {
  const message = await maskMessage(request.headers, content, masking, workspace);
  return { method: request.method, target: maskTarget(request.url, masking), ...message };
}
