import type { Fields, Infer } from '@phasewire/schema';
import type { FaultClass } from '../values/declared-fault.js';
import type { SoapVersion } from '../namespaces.js';

/** An operation that is defined in code. It is document/literal, wrapped. */
export interface OperationSpec {
  readonly input?: Fields | undefined;
  readonly output?: Fields | undefined;
  /** Whether there is no reply. Without this, an operation that has no `output` replies with an empty element. */
  readonly oneWay?: boolean | undefined;
  readonly faults?: readonly Pick<FaultClass, 'faultName' | 'fields'>[] | undefined;
  /** The SOAP action. By default it is made of the namespace and the operation's name. */
  readonly action?: string | undefined;
  readonly documentation?: string | undefined;
}

/** A contract that is defined in code. */
export interface ContractSpec<Specs = Readonly<Record<string, OperationSpec>>> {
  readonly name: string;
  readonly namespace: string;
  /** Each version gets a port. 1.1 unless given. */
  readonly soapVersions?: readonly SoapVersion[] | undefined;
  readonly operations: Specs;
  readonly documentation?: string | undefined;
}

/** The types of the values of an operation that is defined in code. */
export interface TypesOf<Spec extends OperationSpec> {
  readonly input: Spec extends { input: infer F extends Fields } ? Infer<F> : Record<string, never>;
  readonly output: Spec extends { oneWay: true }
    ? undefined
    : Spec extends { output: infer F extends Fields }
      ? Infer<F>
      : Record<string, never>;
}
