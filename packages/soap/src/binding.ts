import type { ChainName, Feature, Interceptor } from '@phasewire/core';
import { decompress } from '@phasewire/http';
import { addressing } from './addressing/feature.js';
import { checkMustUnderstand } from './interceptors/check-must-understand.js';
import { detectFault } from './interceptors/detect-fault.js';
import { marshal } from './interceptors/marshal.js';
import { marshalFault } from './interceptors/marshal-fault.js';
import { readReply } from './interceptors/read-reply.js';
import { readRequest } from './interceptors/read-request.js';
import { unmarshal } from './interceptors/unmarshal.js';
import { unmarshalFault } from './interceptors/unmarshal-fault.js';
import { writeEnvelope } from './interceptors/write-envelope.js';
import type { Settings } from './settings.js';

/** A binding with WS-Addressing, if the WSDL asks for it. */
export function withAddressing(binding: Feature, { addressing: uses = {} }: Settings): Feature {
  if (!Object.values(uses).some(Boolean)) return binding;
  const feature = addressing();
  const both = (chain: ChainName): Interceptor[] => [...(binding[chain] ?? []), ...(feature[chain] ?? [])];
  return { ...binding, in: both('in'), out: both('out'), outFault: both('outFault') };
}

/** SOAP on a server, with the interceptors that are made for one endpoint. */
export function serverBinding(own: readonly Interceptor[]): Feature {
  return {
    name: 'soap',
    in: [decompress, readRequest, ...own, checkMustUnderstand, unmarshal],
    out: [marshal, writeEnvelope],
    outFault: [marshalFault, writeEnvelope],
  };
}

/** SOAP on a client. */
export const clientBinding: Feature = {
  name: 'soap',
  out: [marshal, writeEnvelope],
  in: [decompress, readReply, detectFault, checkMustUnderstand, unmarshal],
  inFault: [unmarshalFault],
};
