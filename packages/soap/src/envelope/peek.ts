import type { Message } from '@phasewire/core';
import { XmlElement } from '@phasewire/xml';
import { adopt, serializeInPieces, toXmlText } from '@phasewire/xml/internal';
import type { LazyEnvelope } from './envelope.js';
import { ENVELOPE } from './message-envelope.js';

/**
 * The text of a message's envelope as it is now, cut after `most` characters, or undefined if it has none. Unlike
 * `envelopeOf`, a look changes nothing: a Body that streams, or that would be costly to read, is left out with a note.
 */
export function peekEnvelope(message: Message, most: number): string | undefined {
  const envelope = message.get(ENVELOPE);
  if (!envelope) return undefined;
  const root = envelope.isWhole ? envelope.root : copyOf(envelope, most);
  try {
    return startOf(root, most);
  } catch {
    // A partner's control character is read, but cannot be written.
    return startOf(writable(root), most);
  }
}

type Tree = Parameters<typeof serializeInPieces>[0];

function startOf(root: Tree, most: number): string {
  let text = '';
  for (const piece of serializeInPieces(root)) {
    if ((text += piece).length >= most) break;
  }
  return text.slice(0, most);
}

function writable(element: Tree): Tree {
  const { kind, namespace, local, prefix, scope, declarations, line } = element;
  const attributes = element.attributes.map((one) => ({ ...one, value: toXmlText(one.value) }));
  const nodes = element.nodes.map((node) => {
    if (typeof node === 'string') return toXmlText(node);
    return node.kind === 'element' ? writable(node) : node;
  });
  return { kind, namespace, local, prefix, scope, declarations, line, attributes, nodes };
}

/** A Body of several times the size is still worth reading for its beginning. */
const TIMES_THE_SIZE = 8;

function copyOf(envelope: LazyEnvelope, most: number): XmlElement {
  const root = envelope.copyOfFrame();
  const body = root.child(`{${root.namespace}}Body`) ?? new XmlElement('Body');
  const leaveOut = (reason: string): XmlElement => {
    body.replaceChildren({ kind: 'comment', content: ` The Body ${reason}, and is not shown. ` });
    return root;
  };
  if (envelope.isPending) return leaveOut('streams');
  if (envelope.size > TIMES_THE_SIZE * most) return leaveOut(`has ${envelope.size} bytes`);
  try {
    adopt(
      body.replaceChildren(),
      envelope.copyOfContent().map((node) => (node instanceof XmlElement ? node.clone() : node)),
    );
    return root;
  } catch {
    // Whoever reads it in earnest gets the error.
    return leaveOut('is not well-formed');
  }
}
