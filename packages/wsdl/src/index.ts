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
export type { ContractSpec, OperationSpec, TypesOf } from './define/contract-spec.js';
export { DeclaredFault, defineFault, type FaultClass } from './values/declared-fault.js';
export { defineContract } from './define/define-contract.js';
export { type JsonForms, jsonFormsOf } from './values/json-forms.js';
export { loadWsdl, type LoadWsdlOptions } from './load.js';
export type { ResolvedDocument } from './documents/loader.js';
export type { SoapVersion } from './namespaces.js';
export type { PortSelection } from './select-port.js';

// For generated modules.
export { restoreContract, type StoredContract } from './documents/stored-contract.js';
export type * as xsd from './values/value-types.js';
