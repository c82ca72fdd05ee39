import { Fault, type Interceptor, Phase } from '@phasewire/core';
import { encodeInSlices, internalFault, runInSlices } from '@phasewire/core/internal';
import { writeJson } from '../../content/json/write.js';
import { mapped, problemDocument } from '../../problem.js';
import { PROVIDERS } from '../../providers.js';

/** Writes the exchange's fault as a problem document (RFC 9457). */
export const marshalFault: Interceptor = {
  id: 'rest.marshal-fault',
  phase: Phase.MARSHAL,
  handleMessage(message) {
    const { exchange, headers, body } = message;
    if (body.exists) return undefined;
    const failure = mapped(exchange.fault, exchange.require(PROVIDERS).mappers ?? []);
    const fault = failure instanceof Fault ? failure : internalFault(exchange.id, failure);
    const document = problemDocument(fault);
    message.status ??= document.status;
    headers.assign(fault.headers).set('Content-Type', 'application/problem+json');
    // It is not counted, since it may be the news that there is no memory left.
    return runInSlices(encodeInSlices(writeJson(document), 'utf-8'), undefined, (bytes) =>
      body.replace(bytes),
    );
  },
};
