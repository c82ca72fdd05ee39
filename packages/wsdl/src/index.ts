export type {
  AddressingUse,
  Binding,
  Contract,
  FaultDefinition,
  MessageDefinition,
  OperationDefinition,
  OperationMap,
  OperationsOf,
  OperationTypes,
  Port,
  UntypedOperations,
} from './contract.js';
export type { ContractSpec, OperationSpec, TypesOf } from './contract-spec.js';
export { DeclaredFault, defineFault, type FaultClass } from './declared-fault.js';
export { defineContract } from './define-contract.js';
export { type JsonForms, jsonFormsOf } from './json-forms.js';
export { loadWsdl, type LoadWsdlOptions } from './load.js';
export type { ResolvedDocument } from './loader.js';
export type { SoapVersion } from './namespaces.js';
export type { PortSelection } from './select-port.js';

// For generated modules.
export { restoreContract, type StoredContract } from './stored-contract.js';
export type * as xsd from './value-types.js';
