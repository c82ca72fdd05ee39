import type { Line } from '../line.js';
import type { Password } from '../network.js';
import { DigestLogin } from './digest.js';
import type { Login } from './errand.js';
import { NtlmLogin } from './ntlm.js';

export { Errand } from './errand.js';

/** The login to one origin. This module is loaded for the first. */
export function loginFor(credentials: Password, openLine: (url: URL) => Line): Login {
  return credentials.scheme === 'ntlm' ? new NtlmLogin(credentials, openLine) : new DigestLogin(credentials);
}
