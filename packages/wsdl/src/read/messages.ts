import type { ComplexType, ElementDeclaration, Particle, SchemaSet } from '@phasewire/schema';
import { formatName } from '@phasewire/xml';
import type { FaultDefinition, MessageDefinition } from '../contract.js';
import type { Definitions, WsdlNode } from './definitions.js';

/** What reading a binding needs of the rest of the contract. */
export interface Reading {
  readonly definitions: Definitions;
  readonly schemas: SchemaSet;
  /** The namespace of the binding's SOAP extensions. */
  readonly soap: string;
}

/** Reads an operation's input or output, from its nodes in the port type and in the binding. */
export function readMessage(
  abstract: WsdlNode,
  bound: WsdlNode | undefined,
  style: string,
  reading: Reading,
): MessageDefinition {
  const body = bound?.child('body', reading.soap);
  if (style !== 'document' || body?.get('use') === 'encoded') {
    throw (bound ?? abstract).error(
      `${style}/${body?.get('use') ?? 'literal'} operations are not supported`,
      'UNSUPPORTED',
    );
  }
  const header = bound?.child('header', reading.soap);
  if (header) throw header.error('header parts are not supported', 'UNSUPPORTED');
  const parts = reading.definitions.find('message', abstract, 'message').children('part');
  const elements = parts.map((part) => elementOf(part, reading));
  const [first] = elements;
  return {
    body: first && elements.length === 1 ? { element: first } : { children: sequenceOf(elements) },
    payloadName: first?.name,
  };
}

/** Reads a fault of a port type's operation. One whose message has no part says nothing that could be typed. */
export function readFault(fault: WsdlNode, reading: Reading): FaultDefinition[] {
  const part = reading.definitions.find('message', fault, 'message').child('part');
  return part ? [{ name: fault.name, element: elementOf(part, reading) }] : [];
}

function sequenceOf(elements: readonly ElementDeclaration[]): ComplexType {
  const particles = elements.map((element): Particle => ({ kind: 'element', element, min: 1, max: 1 }));
  return { kind: 'complex', attributes: [], particle: { kind: 'sequence', particles, min: 1, max: 1 } };
}

/** A part that is given by its type travels in an element with the part's name. */
function elementOf(part: WsdlNode, { schemas }: Reading): ElementDeclaration {
  const kind = part.get('element') === undefined ? 'type' : 'element';
  const name = part.reference(kind);
  const type = kind === 'type' ? schemas.findType(name) : undefined;
  const element = type
    ? { name: { namespace: '', local: part.name }, type }
    : kind === 'element' && schemas.findElement(name);
  if (!element) {
    throw part.error(`the ${kind} ${formatName(name)} is not defined in any schema that was loaded`);
  }
  schemas.verify(element);
  return element;
}
