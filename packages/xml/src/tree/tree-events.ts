import { DEFAULT_LIMITS } from '@phasewire/core';
import { MemoryMeter } from '@phasewire/core/internal';
import type { XmlElement, XmlNode } from './element.js';
import type { EventSource } from '../read/event-source.js';
import type { XmlEvent } from '../read/events.js';
import { NamespaceScope } from '../namespace-scope.js';
import { SLICE } from '../scanner/input.js';

/** An element counts as this many characters towards a pause. */
const A_NODE = 16;

function lengthOf(event: XmlEvent): number {
  if (typeof event === 'string') return A_NODE + event.length;
  let length = A_NODE;
  if (event?.kind === 'element') for (const { value } of event.attributes) length += A_NODE + value.length;
  return length;
}

/** The events of a tree. It has no bytes to compare, and so no short cut. */
export class TreeEvents implements EventSource {
  readonly isTextPartial = false;
  readonly scope = NamespaceScope.EMPTY;
  isDone = false;
  /** The open elements, and how many nodes of each have been given. */
  readonly #open: { readonly nodes: readonly XmlNode[]; given: number }[] = [];
  #untilPause = SLICE;

  constructor(
    private readonly root: XmlElement,
    readonly meter = new MemoryMeter(DEFAULT_LIMITS),
  ) {}

  next(keepsNotes: boolean): XmlEvent | undefined {
    while (this.#untilPause > 0 && !this.isDone) {
      const event = this.#step();
      this.#untilPause -= lengthOf(event);
      if (keepsNotes || event === null || typeof event === 'string' || event.kind === 'element') return event;
    }
    this.#untilPause = SLICE;
    return undefined;
  }

  pauseSoon(): void {
    this.#untilPause = 0;
  }

  skipSpace(): void {}

  learn(): void {}

  enter(): undefined {
    return undefined;
  }

  leafText(): undefined {
    return undefined;
  }

  #step(): XmlEvent {
    const open = this.#open.at(-1);
    const node = open ? open.nodes[open.given++] : this.root;
    if (node === undefined) {
      this.#open.pop();
      this.isDone = this.#open.length === 0;
      return null;
    }
    if (typeof node !== 'string' && node.kind === 'element') this.#open.push({ nodes: node.nodes, given: 0 });
    return node;
  }
}
