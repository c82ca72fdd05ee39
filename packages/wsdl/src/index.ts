// For applications.
export type { Contract, OperationsOf, OperationTypes, SoapVersion, UntypedOperations } from './contract.js';
export { DeclaredFault, defineFault, type FaultClass } from './declared-fault.js';
export { type ContractSpec, defineContract, type OperationSpec, type TypesOf } from './define-contract.js';
export { type LoadOptions, loadWsdl } from './load.js';
export type { PortSelection } from './select-port.js';

// For generated modules.
export { restoreContract, type StoredContract } from './stored-contract.js';
export type * as xsd from './value-types.js';

// For those who write a binding or a tool.
export { bodyElementOf, sampleOfMessage, valueTypeOfMessage } from './message-values.js';
export { storeContract } from './stored-contract.js';
export type {
  AddressingUse,
  Binding,
  FaultDefinition,
  MessageDefinition,
  OperationDefinition,
  Port,
} from './contract.js';
export type { WsdlDocument } from './documents.js';
export { exportDocument, nameDocuments, type Relocation } from './export-documents.js';
export { matchingPorts, PORT_SELECTION, selectPort } from './select-port.js';
export { checkOperationNames, unknownOperation } from './operation-names.js';
