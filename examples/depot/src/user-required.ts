import { defineDecorator, Fault, type Interceptor, type Message, Phase, Principal } from '@phasewire/core';
import { injectable } from 'inversify';

/** Marks a class or a method, of a REST resource or of a SOAP service, as needing a user. */
export const UserRequired = defineDecorator();

/** Enforces `@UserRequired()`. A real one would check the header, and not just believe it. */
@injectable('Singleton')
export class RequireUser implements Interceptor {
  readonly id = 'require-user';
  readonly phase = Phase.PRE_UNMARSHAL;

  handleMessage({ exchange, headers }: Message): void {
    if (!exchange.operation?.metadata(UserRequired)) return;
    const user = headers.get('x-user');
    if (!user) throw new Fault('Missing user id', { code: 'Client', status: 401 });
    exchange.set(Principal, user);
  }
}
