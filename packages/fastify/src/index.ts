export { fastifyRequestOf } from './fastify-request.js';
export { phasewire, type PluginOptions } from './plugin.js';
