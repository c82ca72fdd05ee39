import { type ByteStream, formatMediaType, type Interceptor, Phase } from '@phasewire/core';
import { runInSlices } from '@phasewire/core/internal';
import { meterOf } from '../values/codec-options.js';
import { asciiAction } from '../addressing/action.js';
import { showSecrets } from '../client/secret-observer.js';
import { ENVELOPE } from '../envelope/message-envelope.js';
import { WrittenEnvelope } from '../envelope/written-envelope.js';
import { SoapAction } from '../settings.js';

/** Turns the envelope into bytes, and labels them with their type and the action. */
export const writeEnvelope: Interceptor = {
  id: 'soap.write-envelope',
  phase: Phase.USER_STREAM,
  handleMessage(message) {
    const { exchange, headers, body } = message;
    const envelope = message.get(ENVELOPE);
    if (!envelope) return undefined;
    if (exchange.side === 'client') showSecrets(message, envelope);
    const { version, contentType: plain } = envelope.protocol;
    const action = exchange.side === 'client' ? asciiAction(exchange.get(SoapAction) ?? '') : undefined;
    const isLabelled = headers.has('content-type');
    if (!isLabelled) {
      headers.set('Content-Type', version === '1.2' && action ? formatMediaType(plain, { action }) : plain);
    }
    if (version === '1.1' && action !== undefined && !headers.has('soapaction')) {
      headers.set('SOAPAction', `"${action.replace(/["\\]/g, '\\$&')}"`);
    }
    const use = (document: Uint8Array | ByteStream): void => {
      // Text has the charset of someone else's Content-Type put right.
      if (isLabelled) body.replace('');
      body.replace(document);
      message.set(ENVELOPE, undefined);
    };
    const stream = envelope instanceof WrittenEnvelope ? envelope.stream() : undefined;
    if (!stream) return runInSlices(envelope.write(meterOf(message)), exchange, use);
    use(stream);
    return undefined;
  },
};
