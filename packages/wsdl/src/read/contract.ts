import { PhasewireError } from '@phasewire/core';
import { oneLine, runAtOnce, type Work } from '@phasewire/core/internal';
import type { Binding, Contract, Port } from '../contract.js';
import { errorAt, isSchema, type WsdlDocument } from '../documents/documents.js';
import { WSDL } from '../namespaces.js';
import { readAddressing } from './addressing.js';
import { readBinding } from './bindings.js';
import { Definitions, type WsdlNode } from './definitions.js';
import { soapChildren } from './messages.js';
import { readSchemas } from './schemas.js';

/** How the loading of a contract's documents went, and what to do about gaps. */
export interface Gaps {
  readonly skipBroken?: boolean | undefined;
  readonly failedImports?: readonly string[];
  /** It is known that no operation needs a broken type, so none is read before it is used. */
  readonly isSound?: boolean | undefined;
}

/** The documents of the contracts in which no operation, header or fault has met a broken type. */
const soundDocuments = new WeakSet<Contract['documents']>();

/** Whether a contract comes out the same if its types are not checked beforehand. */
export function isSound({ documents }: Contract<unknown>): boolean {
  return soundDocuments.has(documents);
}

/** Makes a contract of documents that are loaded and linked. */
export function readContract<Operations>(
  documents: Contract['documents'],
  gaps?: Gaps,
): Contract<Operations> {
  return runAtOnce(readContractInSlices<Operations>(documents, gaps));
}

/** Like `readContract`, as work that can be done in slices. */
export function* readContractInSlices<Operations>(
  documents: Contract['documents'],
  gaps: Gaps = {},
): Work<Contract<Operations>> {
  const { failedImports = [] } = gaps;
  try {
    return yield* read(documents, gaps);
  } catch (cause) {
    if (!(cause instanceof PhasewireError) || failedImports.length === 0) throw cause;
    throw new PhasewireError(cause.code, [cause.message, ...failedImports].join('. '), { cause });
  }
}

function* read<Operations>(
  documents: Contract['documents'],
  { skipBroken = false, failedImports = [], isSound = false }: Gaps,
): Work<Contract<Operations>> {
  const [entry] = documents;
  for (const document of documents) if (document === entry || !isSchema(document.root)) checkIsWsdl(document);
  const schemas = readSchemas(entry);
  yield;
  const definitions = new Definitions(documents, schemas.warnings);
  const bindings = new Map<WsdlNode, Binding>();
  for (const node of definitions.all('binding')) {
    const readOne = (): Binding | undefined =>
      readBinding(node, { definitions, schemas, skipBroken, isSound });
    const [binding] = skipBroken
      ? definitions.orWarn(`the binding ${node.name} is skipped`, readOne)
      : [advisingToSkip(readOne)];
    if (binding) bindings.set(node, binding);
    yield;
  }
  const ports = definitions.all('service').flatMap((service) => readPorts(service, definitions, bindings));
  if (!schemas.hasMetBroken) soundDocuments.add(documents);
  let warnings: string[] | undefined;
  return {
    name:
      entry.root.attribute('name') ?? ports[0]?.service ?? [...bindings.values()][0]?.portType ?? 'Service',
    bindings: [...bindings.values()],
    ports,
    documents,
    // Only this needs the types that no operation uses.
    get warnings() {
      if (!warnings) schemas.verifyAll();
      return (warnings ??= [...failedImports, ...schemas.warnings].map((warning) => oneLine(warning)));
    },
    findType: (name) => schemas.findType(name),
    operationTypes: undefined,
  };
}

function advisingToSkip<T>(read: () => T): T {
  try {
    return read();
  } catch (cause) {
    if (!(cause instanceof PhasewireError)) throw cause;
    throw new PhasewireError(cause.code, `${cause.message}. skipBroken: true leaves out what needs it`, {
      cause,
    });
  }
}

function checkIsWsdl(document: WsdlDocument): void {
  const { root } = document;
  if (root.local === 'definitions' && root.namespace === WSDL) return;
  if (root.local === 'description') throw errorAt(document, root, 'WSDL 2.0 is not supported', 'UNSUPPORTED');
  throw errorAt(document, root, `this is not a WSDL 1.1 document: its root is ${root.name}`, 'NOT_WSDL');
}

function readPorts(
  service: WsdlNode,
  definitions: Definitions,
  bindings: ReadonlyMap<WsdlNode, Binding>,
): Port[] {
  return service.children('port').flatMap((port) => {
    const [binding] = definitions.orWarn(`the port ${port.name} is skipped`, () =>
      bindings.get(definitions.find('binding', port, 'binding')),
    );
    if (!binding) return [];
    const written = soapChildren(port, 'address')[0]?.get('location') ?? '';
    const { location } = port.document;
    // An address may be relative to the URL that the WSDL came from.
    const address =
      written.startsWith('/') && /^https?:/.test(location) ? new URL(location).origin + written : written;
    const addressing = readAddressing(port, definitions) ?? binding.addressing;
    return [{ name: port.name, service: service.name, binding, address, addressing }];
  });
}
