import { Key } from './context.js';

/** On an exchange: the name of the peer, once something has authenticated it. Logging shows it. */
export const Principal = new Key<string>('Principal');

/** On an exchange: a feature that encrypts or decrypts a message gives this the envelope as it is in the clear. */
export const PlaintextObserver = new Key<(direction: 'in' | 'out', envelope: string) => void>(
  'PlaintextObserver',
);
