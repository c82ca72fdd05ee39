import { type MemoryMeter, type Work } from '@phasewire/core/internal';
import type { XmlElement, XmlEvent } from '@phasewire/xml';
import { type EventSource, likelierCause, rootTag, TreeEvents, Walk } from '@phasewire/xml/internal';
import type { ComplexType, ElementDeclaration } from '../../model.js';
import { layOut } from '../../shape/layout.js';
import type { Properties } from '../../shape/occurrences.js';
import { shapeOf } from '../../shape/shape.js';
import { at, ValueError } from '../../value-error.js';
import type { DecodeOptions } from '../options.js';
import { ChildrenReader } from './children-reader.js';
import { compileElement } from './element-plan.js';
import { Placement } from './placement.js';
import type { ElementPlan, Reading, Tag, ValueReader } from './reading.js';

const plans = new WeakMap<ElementDeclaration, ElementPlan>();

/** Reads values from events, a slice at a time. */
export class Decoding implements Reading {
  readonly meter: MemoryMeter;

  constructor(
    readonly source: EventSource,
    readonly options: DecodeOptions,
  ) {
    this.meter = source.meter;
  }

  planOf(declaration: ElementDeclaration): ElementPlan {
    let plan = plans.get(declaration);
    if (!plan) plans.set(declaration, (plan = compileElement(declaration)));
    return plan;
  }

  /** The reader of the element that a tag has just opened. */
  element<T>(declaration: ElementDeclaration<T>, tag: Tag): ValueReader<T> {
    return this.planOf(declaration).open(this, tag) as ValueReader<T>;
  }

  /** A reader for the rest of the open element, as the children of a type. */
  children(type: ComplexType): ValueReader<Properties> {
    const { content } = shapeOf(type);
    return new ChildrenReader(
      this,
      Placement.of(content.kind === 'children' ? content.layout : layOut(undefined)),
      {},
    );
  }

  /** Reads through the end tag of the open element. `ahead` are events of it that have been taken already. */
  *run<T>(reader: ValueReader<T>, ahead?: readonly XmlEvent[]): Work<T> {
    const walk = new Walk(this.source, reader);
    try {
      return yield* walk.run(ahead);
    } catch (error) {
      const located = at(
        error,
        walk.readers.flatMap((open: ValueReader) => open.path?.() ?? []),
      );
      throw located instanceof ValueError ? yield* likelierCause(this.source, located) : located;
    }
  }
}

/** Reads the value of a tree. */
export function* readTreeValue<T>(
  declaration: ElementDeclaration<T>,
  element: XmlElement,
  options: DecodeOptions,
  tag: Tag = element,
): Work<T> {
  const source = new TreeEvents(element, options.meter);
  const decoding = new Decoding(source, options);
  yield* rootTag(source);
  return yield* decoding.run(decoding.element(declaration, tag));
}
