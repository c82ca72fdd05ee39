import { PhasewireError } from '@phasewire/core';
import { checkOptions } from '@phasewire/core/internal';
import { isLocalName } from '@phasewire/xml/internal';
import type { Contract } from '../contract.js';
import type { ContractSpec, OperationSpec, TypesOf } from './contract-spec.js';
import { noteElement } from '../values/declared-fault.js';
import { parseDocument } from '../documents/documents.js';
import { readContract } from '../read/contract.js';
import { writeWsdl } from './write-wsdl.js';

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
  for (const fault of Object.values(spec.operations).flatMap(({ faults = [] }) => faults)) {
    noteElement(fault, `{${spec.namespace}}${fault.faultName}`);
  }
  const location = `${spec.name}.wsdl`;
  return readContract([parseDocument(writeWsdl(spec), { location, label: location })]);
}
