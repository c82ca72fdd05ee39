import { createHandler } from '@phasewire/http';
import { listen } from '../support/index.js';

export const serve = (bus, options) => listen(createHandler(bus, options));
