import {
  type Feature,
  type Interceptor,
  Key,
  type Message,
  parseMediaType,
  Phase,
  PhasewireError,
} from '@phasewire/core';
import { hasNoContent, messageOf } from '@phasewire/core/internal';
import { decompress } from '@phasewire/http';
import type { ElementDeclaration } from '@phasewire/schema';
import { validateContent } from '../content/convert.js';
import { openParts, partsOf, readBody } from '../content/inbound.js';
import { closePartsOnEnd } from '../content/multipart-body.js';
import { writeBody } from '../content/write.js';
import { Problem } from '../problem.js';
import type { ContentOptions } from '../route.js';
import { readProblem } from './read-problem.js';

/** On a call's exchange: how its body is written and its reply is read. */
export const CONTENT = new Key<ContentOptions & { readonly element?: ElementDeclaration | undefined }>(
  'REST content',
);

const marshal: Interceptor = {
  id: 'rest.marshal',
  phase: Phase.MARSHAL,
  async handleMessage(message) {
    const { exchange, headers, body, values } = message;
    closePartsOnEnd(values, exchange);
    if (body.exists) return;
    // An empty body still exists, so that an interceptor can sign every request alike.
    if (values === undefined) body.replace(new Uint8Array());
    else {
      await writeBody(message, values, {
        mediaType: headers.get('content-type'),
        element: exchange.get(CONTENT)?.element,
        exchange,
      });
    }
  },
};

const detectFault: Interceptor = {
  id: 'rest.detect-fault',
  phase: Phase.PRE_UNMARSHAL,
  handleMessage(message) {
    if ((message.status ?? 200) < 400) return;
    message.isFault = true;
    message.chain.abort();
  },
};

const unmarshal: Interceptor = {
  id: 'rest.unmarshal',
  phase: Phase.UNMARSHAL,
  async handleMessage(message) {
    const { exchange, headers, status } = message;
    const { type, schema } = exchange.require(CONTENT);
    const isMultipart =
      !type &&
      !hasNoContent(status, exchange.method) &&
      parseMediaType(headers.get('content-type')).type.startsWith('multipart/');
    try {
      const value = isMultipart ? await readParts(message) : await readBody(message, type);
      message.values = await validateContent(value, schema, 'The body', exchange);
    } catch (cause) {
      // A problem is a server's answer, and this is what is wrong with one.
      throw cause instanceof Problem
        ? new PhasewireError('INVALID_VALUE', `The reply is refused. ${messageOf(cause)}`, {
            cause: cause.cause,
            status,
          })
        : message.refusal(cause);
    }
  },
};

async function readParts(message: Message): Promise<unknown> {
  const reader = await openParts(message);
  const parts = [];
  for await (const part of partsOf(reader)) parts.push(part);
  reader.hold(message.exchange);
  return parts;
}

const unmarshalFault: Interceptor = {
  id: 'rest.unmarshal-fault',
  phase: Phase.UNMARSHAL,
  async handleMessage(message) {
    message.exchange.fault = await readProblem(message);
  },
};

/** Plain HTTP on a client. */
export const clientBinding: Feature = {
  name: 'rest',
  out: [marshal],
  in: [decompress, detectFault, unmarshal],
  inFault: [unmarshalFault],
};
