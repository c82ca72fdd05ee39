import { mkdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { Attachment, type Interceptor, Phase } from '@phasewire/core';
import { mtom } from '@phasewire/mtom';
import { addressing, type AddressingOptions, createSoapClient, type SoapReply } from '@phasewire/soap';
import { ON_WARNING } from '@phasewire/soap/internal';
import type { Contract, SoapVersion } from '@phasewire/wsdl';
import { selectPort, unknownOperation, valueTypeOfMessage } from '@phasewire/wsdl/internal';
import { type Command, Option } from 'commander';
import { reportOn } from '../captured-message.js';
import {
  addDeviationFlags,
  type DeviationFlags,
  deviationOptionsOf,
  deviationWarnings,
} from '../deviation-flags.js';
import { fileNamer } from '../file-names.js';
import { pairOf, repeated } from '../flag-values.js';
import { fromJson, readJson, withValueAt } from '../json-input.js';
import { attachmentsIn, toJson } from '../json-output.js';
import { load, type LoadFlags, loadOptionsOf, wsdlCommand } from '../loading.js';
import { warnOfOmission } from '../omission.js';
import { progressLine } from '../progress-line.js';
import { addProtectionFlags, type ProtectionFlags, securityFeatures } from '../security-flags.js';
import { print, printError, printWarning } from '../terminal.js';

interface CallFlags extends LoadFlags, DeviationFlags, ProtectionFlags {
  readonly input?: string;
  readonly endpoint?: string;
  readonly dryRun?: boolean;
  readonly file?: readonly (readonly [field: string, path: string])[];
  readonly attach?: readonly string[];
  readonly mtom: boolean;
  readonly save?: string;
  readonly action?: string;
  readonly addressing?: AddressingOptions['mode'];
  readonly service?: string;
  readonly port?: string;
  readonly binding?: string;
  readonly soapVersion?: SoapVersion;
}

/** Adds `phasewire call`. */
export function addCall(program: Command): void {
  const added = wsdlCommand(program, 'call', (command) =>
    command
      .summary('call an operation, and print the result as JSON')
      .description(
        'Calls an operation and prints its result as JSON. `describe` shows the shape of the input.',
      )
      .argument('<operation>', 'its name')
      .option('--input <json>', 'the input: JSON, @FILE, or - for standard input')
      .option('--endpoint <url>', "the address to call, in place of the WSDL's")
      .option('--dry-run', 'print the envelope instead of sending it')
      .option(
        '--file <field=path>',
        'a file for a binary field, such as order.scan[0]=a.png; repeatable',
        repeated(pairOf('=')),
      )
      .option(
        '--attach <path>',
        'a file to send as a part, with its name for an id; repeatable',
        repeated(String),
      )
      .option('--no-mtom', 'send the files of --file inline')
      .option('--save <dir>', "save the reply's binary content here; otherwise its size and hash are printed")
      .option('--action <uri>', "the SOAP action, in place of the WSDL's")
      .addOption(
        new Option('--addressing <mode>', 'WS-Addressing, whatever the WSDL says').choices([
          'optional',
          'required',
          'off',
        ]),
      )
      .option('--service <name>', 'the service to use')
      .option('--port <name>', 'the port to use')
      .option('--binding <name>', 'the binding to use')
      .addOption(new Option('--soap-version <version>', 'the version to use').choices(['1.1', '1.2']))
      .action(call),
  );
  addProtectionFlags(addDeviationFlags(added));
}

async function call(wsdl: string, operation: string, flags: CallFlags): Promise<void> {
  const contract = offering(await load(wsdl, flags), operation);
  const selection = {
    service: flags.service,
    port: flags.port,
    binding: flags.binding,
    soapVersion: flags.soapVersion,
  };
  const definition = selectPort(contract, selection, flags.endpoint).binding.operations.get(operation);
  let input =
    flags.input === undefined
      ? undefined
      : fromJson(
          await readJson(flags.input),
          definition && valueTypeOfMessage(definition.input),
          contract.findType,
        );
  if (flags.omitRequired ?? flags.lenient) {
    const whole = (flags.file ?? []).reduce(
      (values, [field]) => withValueAt(values, field, Buffer.alloc(1)),
      input,
    );
    await warnOfOmission(contract, { ...selection, address: flags.endpoint }, { operation, input: whole });
  }
  for (const [field, path] of flags.file ?? []) {
    input = withValueAt(input, field, await Attachment.fromFile(path));
  }
  const attachments = await Promise.all(
    (flags.attach ?? []).map((path) => Attachment.fromFile(path, { id: basename(path) })),
  );

  const progress = progressLine(process.stderr);
  const deviations = deviationWarnings();
  const client = await createSoapClient(contract, {
    ...loadOptionsOf(flags),
    ...selection,
    address: flags.endpoint,
    ...deviationOptionsOf(flags),
    context: [ON_WARNING.with(printWarning)],
    features: [
      mtom({ threshold: flags.file && flags.mtom ? 0 : Infinity }),
      ...(flags.addressing ? [addressing({ mode: flags.addressing })] : []),
      ...securityFeatures(flags),
      ...progress.features,
    ],
    out: [flags.dryRun ? printRequest : deviations.watch],
  });
  try {
    const reply = await client.request(operation, input, {
      attachments,
      action: flags.action,
      address: client.address || (flags.dryRun ? 'http://localhost/' : ''),
    });
    const json = flags.dryRun ? undefined : await resultOf(reply, flags.save);
    progress.clear();
    if (json !== undefined) print(json);
  } finally {
    progress.clear();
    deviations.print();
    await client.close();
  }
}

/** Where only some ports have the operation, there is no need to choose between those and the others. */
function offering(contract: Contract, operation: string): Contract {
  const bindings = contract.bindings.filter(({ operations }) => operations.has(operation));
  if (bindings.length > 0) {
    return {
      ...contract,
      bindings,
      ports: contract.ports.filter(({ binding }) => bindings.includes(binding)),
    };
  }

  throw unknownOperation(contract.bindings, operation);
}

/** The envelope goes to standard output, so that it can be saved, and the rest to standard error. */
const printRequest: Interceptor = {
  id: 'cli.dry-run',
  phase: Phase.USER_STREAM,
  async handleMessage({ exchange, headers, body, attachments }) {
    printError(
      [
        `${exchange.method} ${exchange.url.replace(/\/\/[^/]*@/, '//')}`,
        ...[...headers].map((header) => header.join(': ')),
      ].join('\n'),
    );
    for (const { id, contentType, size } of attachments.added) {
      printError(`Part <${id}>: ${contentType}, ${String(size)} bytes`);
    }
    print(await body.text());
    exchange.respond({});
  },
};

async function resultOf(
  { result, attachments }: SoapReply<unknown>,
  folder: string | undefined,
): Promise<string> {
  const fileName = fileNamer();
  const inResult = attachmentsIn(result);
  const reports = new Map<Attachment, unknown>();
  const receive = async (attachment: Attachment): Promise<void> => {
    if (reports.has(attachment)) return;
    if (folder !== undefined) await mkdir(folder, { recursive: true });
    const file = folder === undefined ? undefined : join(folder, fileName(attachment.id));
    if (file !== undefined) await attachment.saveTo(file);
    reports.set(
      attachment,
      file === undefined ? await reportOn(attachment) : { contentType: attachment.contentType, file },
    );
  };
  for await (const attachment of attachments) await receive(attachment);
  for (const attachment of inResult) await receive(attachment);
  for (const [attachment, report] of reports) {
    if (!inResult.includes(attachment)) printError(`The reply has another part: ${JSON.stringify(report)}`);
  }
  return toJson(result, reports);
}
