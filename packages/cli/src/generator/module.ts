import { PhasewireError } from '@phasewire/core';
import type { Binding, Contract, StoredContract } from '@phasewire/wsdl';
import { storeContract } from '@phasewire/wsdl/internal';
import { formatName } from '@phasewire/xml';
import { detailOf, signatureOf } from './signature.js';
import { comment, literal, propertyName, template } from './syntax.js';
import { TypeWriter } from './type-writer.js';

/** A value that a module exports, in pieces of code. */
export interface Constant {
  readonly comment: string;
  readonly name: string;
  readonly type: string;
  readonly value: string;
  /** The declaration of the type that belongs to it, with the line ends before it. */
  readonly companion: string;
}

/** What a module holds, whichever language it is written in. */
export interface ModuleParts {
  /** The name of the WSDL. */
  readonly source: string;
  readonly typeImports: readonly string[];
  readonly valueImports: readonly string[];
  readonly constants: readonly Constant[];
  /** The declarations of the values' types. */
  readonly types: readonly string[];
  /** The stored contract, as an expression. */
  readonly stored: string;
}

/** Bindings whose operations have the same types share one contract. */
interface Interface {
  readonly bindings: [Binding, ...Binding[]];
  readonly operations: string;
}

/** The module for a contract: its types, its faults, a typed contract for each port type, and its documents. */
export function partsOfModule(contract: Contract): ModuleParts {
  if (contract.bindings.length === 0) {
    throw new PhasewireError('UNKNOWN_PORT', `${contract.name} has no SOAP binding`);
  }
  const types = new TypeWriter();
  // The names that users import most come first, so that they need no number.
  const plainNames = new Map(
    [...new Set(contract.bindings.map(({ portType }) => portType))].map((name) => [
      name,
      types.identifiers.claim(name),
    ]),
  );
  const faults = writeFaults(contract, types);
  const contracts = interfacesOf(contract, types).map((found) => {
    const [{ portType, name }] = found.bindings;
    const identifier = plainNames.get(portType) ?? types.identifiers.claim(name);
    plainNames.delete(portType);
    return writeContract(identifier, types.identifiers.claim(`${identifier} operations`), found);
  });
  const stored = storeContract(contract);
  const constants = [...contracts, ...faults];
  const declarations = types.declarations();
  const typeCode = [...constants.map(({ type, companion }) => type + companion), ...declarations];
  const usesXsd = typeCode.some((code) => code.includes('xsd.'));
  return {
    source: stored.documents[0]?.[0] ?? 'a WSDL',
    typeImports: ['Contract', ...(faults.length > 0 ? ['FaultClass'] : []), ...(usesXsd ? ['xsd'] : [])],
    valueImports: [...(faults.length > 0 ? ['defineFault'] : []), 'restoreContract'],
    constants,
    types: declarations,
    stored: writeStored(stored),
  };
}

function writeStored({ format, sound, documents }: StoredContract): string {
  const entries = documents
    .map(([name, text]) => `      [\n        ${literal(name)},\n        ${template(text)},\n      ],\n`)
    .join('');
  return `{\n    format: ${format},\n${sound ? '    sound: true,\n' : ''}    documents: [\n${entries}    ],\n  }`;
}

function interfacesOf(contract: Contract, types: TypeWriter): Interface[] {
  const found = new Map<string, Interface>();
  for (const binding of contract.bindings) {
    const lines = [...binding.operations.values()].map((operation) => {
      const { input, output } = signatureOf(operation, types, '  ');
      return `${comment(operation.documentation, '  ')}  ${propertyName(operation.name)}: { input: ${input}; output: ${output} };\n`;
    });
    const key = [binding.portType, ...lines.toSorted()].join();
    const same = found.get(key);
    if (same) same.bindings.push(binding);
    else found.set(key, { bindings: [binding], operations: lines.join('') });
  }
  return [...found.values()];
}

function writeContract(name: string, operationsName: string, { bindings, operations }: Interface): Constant {
  return {
    comment: comment(bindings[0].documentation),
    name,
    type: `Contract<${operationsName}>`,
    value: `restoreContract(stored, [${bindings.map((binding) => literal(binding.name)).join(', ')}])`,
    companion: `\n\nexport interface ${operationsName} {\n${operations}}`,
  };
}

/** One class serves all of a contract's faults that have one name. */
function writeFaults(contract: Contract, types: TypeWriter): Constant[] {
  const faults = contract.bindings.flatMap((binding) =>
    [...binding.operations.values()].flatMap((operation) => operation.faults),
  );
  const classes = new Map(
    [...new Set(faults.map(({ name }) => name))].map((name) => [
      name,
      {
        identifier: types.identifiers.claimFault(name),
        details: new Set<string>(),
        elements: new Set<string>(),
      },
    ]),
  );
  for (const fault of faults) {
    const found = classes.get(fault.name);
    found?.details.add(detailOf(fault, types));
    found?.elements.add(literal(formatName(fault.element.name)));
  }
  return [...classes].map(([name, { identifier, details, elements }]) => ({
    comment: '',
    name: identifier,
    type: `FaultClass<${[...details].join(' | ')}>`,
    value: `defineFault(${literal(name)}, [${[...elements].join(', ')}])`,
    companion: `\nexport type ${identifier} = InstanceType<typeof ${identifier}>;`,
  }));
}
