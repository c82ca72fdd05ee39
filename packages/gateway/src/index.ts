export type { GatewayOptions } from './options.js';
export { publishGateway } from './publish-gateway.js';
