import { PhasewireError } from '@phasewire/core';
import { quote } from '@phasewire/core/internal';
import type { ValueReader } from '@phasewire/schema/internal';
import { type StartTag, XmlElement } from '@phasewire/xml';
import { type EventSource, TreeReader } from '@phasewire/xml/internal';
import { protocolOf } from '../envelope/protocol.js';

/**
 * The reader of an element that would be skipped, if it is a Fault. A partner that fails while it writes a reply puts
 * one where it has got to, and closes the tags, so what came before it is not the whole result.
 */
export function readLateFault(tag: StartTag, source: EventSource): ValueReader | undefined {
  if (tag.local !== 'Fault' || !protocolOf(tag.namespace)) return undefined;
  return new FaultReader(source, XmlElement.fromTag(tag));
}

class FaultReader extends TreeReader {
  constructor(
    source: EventSource,
    private readonly fault: XmlElement,
  ) {
    super(source, fault);
  }

  override end(): XmlElement {
    const element = super.end();
    if (element === this.fault) throw brokenOff(element);
    return element;
  }
}

function brokenOff(fault: XmlElement): PhasewireError {
  const reason = fault.child('faultstring') ?? fault.child('Reason')?.child('Text');
  return new PhasewireError(
    'INVALID_ENVELOPE',
    `The reply breaks off with a fault: ${quote(reason?.text ?? '', 1000)}`,
  );
}
