import { PhasewireError } from '@phasewire/core';
import type { Contract, UntypedOperations } from '../contract.js';
import { linksIn, locationAttribute, parseDocument } from './documents.js';
import { exportDocument, nameDocuments } from './export-documents.js';
import { isSound, readContract } from '../read/contract.js';

/**
 * A contract as a generated module holds it: its own documents, the WSDL first, which import one another by name.
 * Modules stay in users' repositories, so every format must keep loading.
 */
export interface StoredContract {
  readonly format: 1;
  /** No operation needs a broken type, so types are read only when they are used. Leaving it out costs only time. */
  readonly sound?: boolean | undefined;
  readonly documents: readonly (readonly [name: string, text: string])[];
}

/** What a generated module stores of a contract. It tells nothing of where the contract was loaded from. */
export function storeContract(contract: Contract<unknown>): StoredContract {
  const documents = [...nameDocuments(contract)].map(
    ([name, document]) =>
      [
        name,
        exportDocument(contract, document, { locationOf: String, addressOf: ({ address }) => address }),
      ] as const,
  );
  return { format: 1, sound: isSound(contract), documents };
}

const restored = new WeakMap<StoredContract, Contract<unknown>>();

/** The contract that a generated module stores, narrowed to the bindings that `Operations` describes. */
export function restoreContract<Operations = UntypedOperations>(
  stored: StoredContract,
  bindings: readonly string[],
): Contract<Operations> {
  const format: number = stored.format;
  if (format !== 1) {
    throw new PhasewireError(
      'UNSUPPORTED',
      `This contract was generated in format ${format}, by a later Phasewire. Upgrade @phasewire/wsdl`,
    );
  }
  const whole = restored.get(stored) ?? read(stored);
  restored.set(stored, whole);
  return {
    name: whole.name,
    documents: whole.documents,
    findType: whole.findType,
    get warnings() {
      return whole.warnings;
    },
    operationTypes: undefined,
    bindings: whole.bindings.filter(({ name }) => bindings.includes(name)),
    ports: whole.ports.filter(({ binding }) => bindings.includes(binding.name)),
  };
}

function read(stored: StoredContract): Contract<unknown> {
  const documents = new Map(
    stored.documents.map(([name, text]) => [name, parseDocument(text, { location: name, label: name })]),
  );
  for (const document of documents.values()) {
    for (const link of linksIn(document.root)) {
      const target = documents.get(link.attribute(locationAttribute(link)) ?? '');
      if (target) document.links.set(link, target);
    }
  }
  const [entry, ...imported] = documents.values();
  if (!entry) throw new PhasewireError('INVALID_WSDL', 'The generated contract has no documents');
  // Whoever generated the module has been told of what is broken, and its types leave that out.
  return readContract([entry, ...imported], { skipBroken: true, isSound: stored.sound });
}
