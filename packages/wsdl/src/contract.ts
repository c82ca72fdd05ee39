import { types } from 'node:util';
import { PhasewireError } from '@phasewire/core';
import type { ComplexType, ElementDeclaration, XsType } from '@phasewire/schema';
import type { QName } from '@phasewire/xml';
import type { WsdlDocument } from './documents/documents.js';
import type { SoapVersion } from './namespaces.js';

/** The TypeScript types of one operation's values, as they are received. A one-way operation's output is `undefined`. */
export interface OperationTypes {
  readonly input: unknown;
  readonly output: unknown;
}

/** The constraint on a contract's type parameter: operation types by name. */
export type OperationMap<Operations> = { readonly [Name in keyof Operations]: OperationTypes };

/** The operations of a WSDL that was loaded at run time, about which the compiler knows nothing. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as with JSON.parse, `unknown` would only force casts
export type UntypedOperations = Record<string, { readonly input: any; readonly output: any }>;

/** What a service offers: its SOAP bindings, their operations, and where they are. */
export interface Contract<Operations = UntypedOperations> {
  readonly name: string;
  readonly bindings: readonly Binding[];
  readonly ports: readonly Port[];
  /** The WSDL first, then all that it imports. */
  readonly documents: readonly [WsdlDocument, ...WsdlDocument[]];
  /** What was odd in the WSDL, and how it was taken. */
  readonly warnings: readonly string[];
  readonly findType: (name: QName) => XsType | undefined;
  /** Never set. */
  readonly operationTypes?: Operations;
}

/** The types of a contract's operations, as in `SoapClient<OperationsOf<typeof contract>>`. */
export type OperationsOf<Of extends Contract<unknown>> = NonNullable<Of['operationTypes']>;

/** Throws on what stands in a contract's place, which is most often the promise of one. */
export function checkContract(contract: Contract<unknown>): void {
  const given: unknown = contract;
  if (given instanceof Object && 'bindings' in given) return;
  const advice = types.isPromise(given)
    ? 'Await the promise'
    : 'Make one with loadWsdl() or defineContract()';
  throw new PhasewireError('INVALID_OPTION', `This is not a contract. ${advice}`);
}

/** How a WSDL asks for WS-Addressing. */
export type AddressingUse = 'optional' | 'required';

/** A binding at an address. */
export interface Port {
  readonly name: string;
  readonly service: string;
  readonly binding: Binding;
  readonly address: string;
  /** As the port or its binding asks. */
  readonly addressing: AddressingUse | undefined;
}

/** The operations of a port type, in one version of SOAP. */
export interface Binding {
  readonly name: string;
  readonly portType: string;
  readonly soapVersion: SoapVersion;
  readonly operations: ReadonlyMap<string, OperationDefinition>;
  readonly addressing: AddressingUse | undefined;
  readonly documentation: string | undefined;
}

/** One operation of a binding. */
export interface OperationDefinition {
  readonly name: string;
  /** The SOAP action, which may be empty. */
  readonly action: string;
  readonly input: MessageDefinition;
  /** Undefined for a one-way operation. */
  readonly output: MessageDefinition | undefined;
  readonly faults: readonly FaultDefinition[];
  readonly documentation: string | undefined;
}

/** How an operation's input or output lies in an envelope. */
export interface MessageDefinition {
  /** The Body's one element, whose value is the message's; or else a type whose children are those of the Body. */
  readonly body: { readonly element: ElementDeclaration } | { readonly children: ComplexType };
  /** The name of the Body's first element, if it has any. */
  readonly payloadName: QName | undefined;
  /** Whether the Body's element is the wrapper of the rpc style. */
  readonly isRpc: boolean;
  /** Whether it uses the SOAP encoding, and is not literal. */
  readonly isEncoded: boolean;
  /** The parts whose values are under `$headers`. */
  readonly headers: readonly HeaderPart[];
  /** The parts whose values are under `$attachments`. */
  readonly attachments: readonly MimePart[];
  /** Its action in WS-Addressing. */
  readonly action: string;
}

/** A part that travels as a SOAP header. */
export interface HeaderPart {
  readonly name: string;
  readonly element: ElementDeclaration;
}

/** A part that travels as an attachment. */
export interface MimePart {
  readonly name: string;
  /** Its media type, where the binding allows just one. */
  readonly contentType: string | undefined;
}

/** A fault that an operation declares. */
export interface FaultDefinition {
  readonly name: string;
  /** Its action in WS-Addressing. */
  readonly action: string;
  /** The element in the fault's detail. */
  readonly element: ElementDeclaration;
}
