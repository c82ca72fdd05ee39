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
    if (!user) {
      // A 401 names the way to authenticate (RFC 9110, 15.5.2).
      throw new Fault('Missing user id', {
        code: 'Client',
        status: 401,
        headers: { 'WWW-Authenticate': 'X-User' },
      });
    }
    exchange.set(Principal, user);
  }
}
