import { phasewire } from '@phasewire/express';
import express from 'express';
import { listen } from '../support/index.js';

export const serve = (bus, options) => listen(express().use(phasewire(bus, options)));
