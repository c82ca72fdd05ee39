import { printable, unicodeEscape } from '@phasewire/core/internal';
import { withFlags } from '../flags/for-options.js';

/** Text from a message or a WSDL, without the characters that would drive a terminal. */
function harmless(text: string): string {
  return text.replace(/(?![\t\n]|\r\n)\p{Cc}/gu, unicodeEscape);
}

/** Writes a line to standard output. JSON stays valid. */
export function print(text: string): void {
  console.log('%s', harmless(text));
}

/** Writes a line to standard error. */
export function printError(text: string): void {
  console.error('%s', printable(text));
}

/** Writes a warning of the library to standard error. */
export function printWarning(warning: string): void {
  printError(`warning: ${withFlags(warning)}`);
}
