// Routines that Phasewire's own packages share. They are not part of the API.
export { checkContract } from './contract.js';
export { exportDocument, nameDocuments } from './documents/export-documents.js';
export { bodyElementOf, sampleOfMessage, valueTypeOfMessage } from './values/message-values.js';
export { checkOperationNames, unknownOperation } from './operation-names.js';
export { matchingPorts, PORT_SELECTION, selectPort } from './select-port.js';
export { storeContract } from './documents/stored-contract.js';
export {
  hasPolicies,
  operationPolicies,
  type OperationPolicies,
  requestPolicies,
  type RequestPolicies,
} from './read/policies.js';
