// What Phasewire's own packages share. It is not part of the API.
export { NETWORK_OPTIONS } from './client/network.js';
export { decompressorFor, unzip } from './unzip.js';
