import { checkOptions, PhasewireError } from '@phasewire/core';
import type { Fields, Infer } from '@phasewire/schema';
import { isLocalName } from '@phasewire/xml';
import type { Contract, SoapVersion } from './contract.js';
import type { FaultClass } from './declared-fault.js';
import { parseDocument } from './documents.js';
import { readContract } from './read/contract.js';
import { writeWsdl } from './write-wsdl.js';

/** An operation that is defined in code. It is document/literal, wrapped. */
export interface OperationSpec {
  readonly input?: Fields;
  readonly output?: Fields;
  /** Whether there is no reply. Without this, an operation that has no `output` replies with an empty element. */
  readonly oneWay?: boolean;
  readonly faults?: readonly Pick<FaultClass, 'faultName' | 'fields'>[];
  /** The SOAP action. By default it is made of the namespace and the operation's name. */
  readonly action?: string;
  readonly documentation?: string;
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
  readonly input: Spec extends { input: infer F } ? Infer<F> : Record<string, never>;
  readonly output: Spec extends { oneWay: true }
    ? undefined
    : Spec extends { output: infer F }
      ? Infer<F>
      : Record<string, never>;
}

/** Defines a contract in code. It is written as a WSDL and read back, so what runs is what partners are told. */
export function defineContract<const Specs extends Readonly<Record<string, OperationSpec>>>(
  spec: ContractSpec<Specs>,
): Contract<{ [Name in keyof Specs]: TypesOf<Specs[Name]> }> {
  checkOptions('defineContract()', spec, [
    'name',
    'namespace',
    'soapVersions',
    'operations',
    'documentation',
  ]);
  if (!spec.namespace) {
    throw new PhasewireError(
      'INVALID_OPTION',
      `${spec.name} needs a namespace, such as "urn:example:orders"`,
    );
  }
  for (const name of [spec.name, ...Object.keys(spec.operations)]) {
    if (!isLocalName(name)) throw new PhasewireError('INVALID_NAME', `"${name}" is not an XML name`);
  }
  for (const [name, operation] of Object.entries(spec.operations)) {
    checkOptions(`The operation ${name}`, operation, [
      'input',
      'output',
      'oneWay',
      'faults',
      'action',
      'documentation',
    ]);
    if (operation.oneWay && (operation.output ?? operation.faults)) {
      throw new PhasewireError(
        'INVALID_OPTION',
        `The operation ${name} is one-way, so it can have no output and no faults`,
      );
    }
  }
  const location = `${spec.name}.wsdl`;
  return readContract([parseDocument(writeWsdl(spec), { location, label: location })]);
}
