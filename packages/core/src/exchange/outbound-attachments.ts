import type { Attachment } from '../attachments/attachment.js';
import { Attachments } from '../attachments/attachments.js';
import { disposeAfterSending, disposeOfCopy } from '../attachments/one-shot.js';
import type { Exchange } from '../model.js';

/** The attachments of an outbound message, which are freed when nothing can send them any longer. */
export class OutboundAttachments extends Attachments {
  readonly #replacements: Set<Attachment>;

  constructor(exchange: Exchange) {
    const replacements = new Set<Attachment>();
    super((attachment) => {
      if (replacements.has(attachment)) disposeOfCopy(exchange, attachment);
      else disposeAfterSending(exchange, attachment);
    });
    this.#replacements = replacements;
  }

  /** A replacement, such as a ciphertext, is made anew by each attempt of a call. */
  override replace(attachment: Attachment): void {
    this.#replacements.add(attachment);
    super.replace(attachment);
  }
}
