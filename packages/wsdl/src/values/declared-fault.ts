import { Fault, type FaultOptions, PhasewireError } from '@phasewire/core';
import type { Fields, Infer, Sendable } from '@phasewire/schema';
import { isLocalName } from '@phasewire/xml/internal';

/** A fault that an operation declares. Its `name` is the one in the contract, and its `detail` is a value. */
export class DeclaredFault<Detail = unknown> extends Fault {
  declare readonly detail: Detail;
  /** For one that was received: the element that its detail came in, as `{namespace}name`. */
  readonly element: string | undefined;

  constructor(
    name: string,
    detail: Detail,
    message = name,
    { element, ...options }: Omit<FaultOptions, 'detail'> & { readonly element?: string | undefined } = {},
  ) {
    super(message, { ...options, detail });
    this.name = name;
    this.element = element;
  }
}

/** The class of one declared fault. `instanceof` also holds for a received fault that has its name and its element. */
export interface FaultClass<Detail = unknown> {
  new (
    detail: Sendable<Detail>,
    message?: string,
    options?: Omit<FaultOptions, 'detail'>,
  ): DeclaredFault<Detail>;
  readonly faultName: string;
  /** The detail's fields, for a contract that is defined in code. */
  readonly fields: Fields | undefined;
}

const elementsInCode = new WeakMap<object, Set<string>>();

/** Notes the element that a contract in code gives a fault, since its class has no namespace of its own. */
export function noteElement(type: object, element: string): void {
  elementsInCode.set(type, (elementsInCode.get(type) ?? new Set<string>()).add(element));
}

/** Defines a declared fault: with its detail's fields for a code-first service, or by its name and elements in a WSDL. */
export function defineFault<F extends Fields>(name: string, fields: F): FaultClass<Infer<F>>;
export function defineFault<Detail = unknown>(name: string, elements?: readonly string[]): FaultClass<Detail>;
export function defineFault(name: string, shape?: Fields | readonly string[]): FaultClass {
  const [fields, elements] = isList(shape) ? [undefined, shape] : [shape, undefined];
  const isReceivedTwin = (candidate: unknown): boolean =>
    candidate instanceof DeclaredFault &&
    candidate.name === name &&
    candidate.element !== undefined &&
    (elements?.includes(candidate.element) ?? elementsInCode.get(type)?.has(candidate.element) ?? true);
  if (fields && !isLocalName(name)) {
    throw new PhasewireError('INVALID_NAME', `"${name}" is not an XML name, as a fault's must be`);
  }
  const type = class extends DeclaredFault {
    static readonly faultName = name;
    static readonly fields = fields;

    constructor(detail: unknown, message?: string, options?: Omit<FaultOptions, 'detail'>) {
      super(name, detail, message, options);
    }

    static override [Symbol.hasInstance](candidate: unknown): boolean {
      return super[Symbol.hasInstance](candidate) || (this === type && isReceivedTwin(candidate));
    }
  };
  return Object.defineProperty(type, 'name', { value: name });
}

function isList(shape: Fields | readonly string[] | undefined): shape is readonly string[] {
  return Array.isArray(shape);
}
