// Modules of Node that are loaded at first use, since many programs never need them and each slows the start.
import type Https from 'node:https';
import type Tls from 'node:tls';
import type Zlib from 'node:zlib';

/** Gives node:https. */
export const https = (): typeof Https => process.getBuiltinModule('node:https');

/** Gives node:tls. */
export const nodeTls = (): typeof Tls => process.getBuiltinModule('node:tls');

/** Gives node:zlib. */
export const zlib = (): typeof Zlib => process.getBuiltinModule('node:zlib');
