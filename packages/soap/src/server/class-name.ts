import type { Class } from '@phasewire/core';

/** Only a minifier changes this function's name. */
function isMinifiedHere(): boolean {
  return isMinifiedHere.name !== 'isMinifiedHere';
}

/** A class's name as that of its service. It warns of one that a bundler seems to have made, since partners see it. */
export function serviceNameOf({ name }: Class): string {
  if (looksMinified(name)) {
    process.emitWarning(
      `A SOAP service is named "${name}" after its class, and that name looks minified. Its WSDL and its default path follow the name, so give @WebService a \`name\``,
      { code: 'PHASEWIRE_MINIFIED_NAME' },
    );
  }
  return name;
}

function looksMinified(name: string): boolean {
  // Bundlers also rename without minifying: esbuild to _Greeter, and Rollup to Greeter$1.
  if (name.length <= 2 || /^_|\$/.test(name)) return true;
  // A large bundle needs three characters, and so do Tax and CRM.
  return name.length === 3 && (isMinifiedHere() || !/^[A-Z](?:[a-z]{2}|[A-Z\d]{2})$/.test(name));
}
