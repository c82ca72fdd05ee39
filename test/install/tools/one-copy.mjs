import { Fault } from '@phasewire/core';
import required from './required.cjs';

console.log(required.Fault === Fault ? 'one copy' : 'two copies');
