// What Phasewire's own packages share. It is not part of the API.
export { adviceOnChallenge } from './client/challenge.js';
export { NETWORK_OPTIONS } from './client/network.js';
export { decompressorFor, unzipReply } from './unzip.js';
export { chainOf, isPkcs12, readPkcs12 } from './pkcs12/read-pkcs12.js';
