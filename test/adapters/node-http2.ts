import { createServer } from 'node:http2';
import { createHandler } from '@phasewire/http';
import { listen } from '../support/index.js';

export { openHttp2 as open } from '../support/open-request.js';

export const serve = (bus, options) => listen(createServer(createHandler(bus, options)));
