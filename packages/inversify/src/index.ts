export { CurrentExchange } from './current-exchange.js';
export { publishServices, type PublishServicesOptions } from './publish-services.js';
