import { type Feature, type Interceptor, type Message, Phase, PhasewireError } from '@phasewire/core';
import { checkOptions } from '@phasewire/core/internal';
import { SELECTOR } from '../interceptors/select-operation.js';
import { hasEnvelope } from '../envelope/message-envelope.js';
import { outboundProtocol, SETTINGS } from '../settings.js';
import { addressRequest, checkReply } from './client.js';
import { UNDERSTOOD } from './headers.js';
import { addressReply, checkOperation, dropUnwanted, readRequest } from './server.js';

/** How WS-Addressing is used. */
export interface AddressingOptions {
  /**
   * A server refuses requests without the headers if they are `required`. `off` overrules a WSDL that asks for them.
   * Unless given, it is what the WSDL says, or else `optional`.
   */
  readonly mode?: 'optional' | 'required' | 'off' | undefined;
}

/** WS-Addressing 1.0, with replies on the same connection. A WSDL that asks for it switches it on by itself. */
export function addressing(options: AddressingOptions = {}): Feature {
  checkOptions('addressing()', options, ['mode']);
  const { mode } = options;
  if (![undefined, 'optional', 'required', 'off'].includes(mode)) {
    throw new PhasewireError('INVALID_OPTION', 'The mode of addressing() is "optional", "required" or "off"');
  }
  const step = (
    id: string,
    phase: string,
    onServer: (message: Message) => void,
    onClient?: (message: Message) => void,
  ): Interceptor => ({
    id: `addressing.${id}`,
    phase,
    // It takes the place of the one that the WSDL has switched on.
    replaces: true,
    understands: mode === 'off' ? [] : UNDERSTOOD,
    handleMessage(message) {
      const applies = mode !== 'off' && (phase === Phase.SETUP || hasEnvelope(message));
      if (applies) (message.exchange.side === 'server' ? onServer : onClient)?.(message);
    },
  });
  const isRequired = ({ exchange }: Message): boolean =>
    (mode ?? exchange.require(SETTINGS).addressing?.[outboundProtocol(exchange).version]) === 'required';
  const read = (message: Message): void => readRequest(message, isRequired(message));
  const write = (message: Message): void => addressRequest(message, isRequired(message));
  const outbound = [
    step('drop-unwanted', Phase.SETUP, dropUnwanted),
    step('write', Phase.POST_MARSHAL, addressReply, write),
  ];
  return {
    name: 'addressing',
    in: [
      step('read', Phase.PROTOCOL, read, checkReply),
      { ...step('check-operation', Phase.PRE_UNMARSHAL, checkOperation), after: [SELECTOR] },
    ],
    out: outbound,
    outFault: outbound,
  };
}
