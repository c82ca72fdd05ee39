import { Key } from './context.js';

/** On an exchange: the name of the peer, once something has authenticated it. Logging shows it. */
export const Principal = new Key<string>('Principal');
