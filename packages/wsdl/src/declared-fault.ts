import { Fault, type FaultOptions, PhasewireError } from '@phasewire/core';
import type { Fields, Infer, Sendable } from '@phasewire/schema';
import { isLocalName } from '@phasewire/xml';

/** A fault that an operation declares. Its `name` is the one in the contract, and its `detail` is a value. */
export class DeclaredFault<Detail = unknown> extends Fault {
  declare readonly detail: Detail;

  constructor(name: string, detail: Detail, message = name, options: Omit<FaultOptions, 'detail'> = {}) {
    super(message, { ...options, detail });
    this.name = name;
  }
}

/** The class of one declared fault. `instanceof` goes by the fault's name, so it holds on both sides of a call. */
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

/** Defines a declared fault: with its detail's fields for a code-first service, or by its name in a WSDL. */
export function defineFault<F extends Fields>(name: string, fields: F): FaultClass<Infer<F>>;
export function defineFault<Detail = unknown>(name: string): FaultClass<Detail>;
export function defineFault(name: string, fields?: Fields): FaultClass {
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
      return this === type
        ? candidate instanceof DeclaredFault && candidate.name === name
        : super[Symbol.hasInstance](candidate);
    }
  };
  return Object.defineProperty(type, 'name', { value: name });
}
