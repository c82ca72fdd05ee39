// A call as code and as a command line. Whatever the user or the WSDL wrote stays a literal in both.
import { Attachment } from '@phasewire/core';
import type { PortSelection } from '@phasewire/wsdl';
import { XmlElement } from '@phasewire/xml';
import { printValues } from '../print-values.js';
import type { Placed } from './drafts.js';
import type { Input } from './stand-in.js';

/** A call to spell. */
export interface Subject {
  readonly wsdl: string;
  readonly selection: PortSelection;
  readonly address: string | undefined;
  readonly operation: string;
  readonly files: readonly Placed[];
}

/** A program that makes a call. The files must be among the values already. */
export function typeScriptOf(
  { wsdl, selection, address, operation, files }: Subject,
  { values, soapHeaders }: Input,
): string {
  const imports = new Map([['createSoapClient', 'soap']]);
  const using = (name: string, from: string, code: string): string => {
    imports.set(name, from);
    return code;
  };
  const fileOf = (name: string, isPart = false): string =>
    using(
      'Attachment',
      'core',
      `await Attachment.fromFile(${JSON.stringify(name)}${isPart ? `, { id: ${JSON.stringify(name)} }` : ''})`,
    );
  const spell = (value: unknown): string | undefined => {
    if (value instanceof Code) return value.text;
    if (value instanceof XmlElement) {
      return using('parseXml', 'xml', `parseXml(${JSON.stringify(value.toString())})`);
    }
    const placed = files.find(({ file }) => file.content === value);
    if (placed) return fileOf(placed.file.name);
    const bytes = value instanceof Attachment ? value.buffered : value;
    return bytes instanceof Uint8Array
      ? `Buffer.from("${Buffer.from(bytes).toString('base64')}", "base64")`
      : undefined;
  };
  const attachments = files
    .filter(({ field }) => field === '')
    .map(({ file }) => new Code(fileOf(file.name, true)));
  const more = {
    attachments: attachments.length > 0 ? attachments : undefined,
    soapHeaders: soapHeaders.length > 0 ? soapHeaders : undefined,
  };
  const given = [operation, values, ...((more.attachments ?? more.soapHeaders) ? [more] : [])];
  const call = given.map((value) => printValues(value, spell)).join(', ');
  const options = printValues(
    { ...selection, address, features: [new Code(using('mtom', 'mtom', 'mtom()'))] },
    spell,
  );
  const lines = [...imports].sort(([, one], [, other]) => one.localeCompare(other));
  return `${lines.map(([name, from]) => `import { ${name} } from "@phasewire/${from}";\n`).join('')}
// Add what else the partner needs, such as \`auth\` or wsSecurity().
const client = await createSoapClient(${JSON.stringify(wsdl)}, ${options});
const result = await client.call(${call});
console.log(result);
`;
}

/** A line for a POSIX shell. `input` is JSON, or XML where that has headers of its own. */
export function commandOf(
  { wsdl, selection, address, operation, files }: Subject,
  input: string,
  flags: readonly string[],
): string {
  const chosen = Object.entries({ ...selection, endpoint: address }).flatMap(([name, value]) =>
    value ? [`--${name}`, value] : [],
  );
  const attached = files.flatMap(({ file, field }) =>
    field === '' ? ['--attach', file.name] : ['--file', `${field}=${file.name}`],
  );
  return ['phasewire', 'call', wsdl, operation, '--input', input, ...attached, ...chosen, ...flags]
    .map(shellWord)
    .join(' ');
}

function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** Text that is written as it is. */
class Code {
  constructor(readonly text: string) {}
}
