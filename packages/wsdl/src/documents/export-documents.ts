import type { XmlElement } from '@phasewire/xml';
import type { Contract, Port } from '../contract.js';
import { isSchema, linksIn, locationAttribute, wsdlChildren, type WsdlDocument } from './documents.js';
import { SOAP_BINDINGS } from '../namespaces.js';

/** Where the documents and ports of a contract are to be found once it has left the place that it was loaded from. */
export interface Relocation {
  /** The location to import a document from, given its name. */
  readonly locationOf: (name: string) => string;
  /** A port's new address, or undefined to leave it. */
  readonly addressOf?: (port: Port) => string | undefined;
}

/** A contract's documents, the WSDL first, under plain names that tell nothing of where they were loaded from. */
export function nameDocuments(contract: Contract<unknown>): Map<string, WsdlDocument> {
  const named = new Map<string, WsdlDocument>();
  const counts = new Map<string, number>();
  for (const document of contract.documents) {
    const file = /[^/\\]*$/.exec(document.location.replace(/\?.*/, ''))?.[0] ?? '';
    const stem = file.replace(/\.[^.]*$/, '').replace(/[^\w.-]/g, '') || 'document';
    const extension = isSchema(document.root) ? 'xsd' : 'wsdl';
    const plain = `${stem}.${extension}`;
    let name = plain;
    for (let count = counts.get(plain) ?? 1; named.has(name);) {
      name = `${stem}-${++count}.${extension}`;
      counts.set(plain, count);
    }
    named.set(name, document);
  }
  return named;
}

const namesByDocuments = new WeakMap<Contract['documents'], Map<WsdlDocument, string>>();

function namesOf(contract: Contract<unknown>): Map<WsdlDocument, string> {
  const names =
    namesByDocuments.get(contract.documents) ??
    new Map([...nameDocuments(contract)].map(([name, document]) => [document, name]));
  namesByDocuments.set(contract.documents, names);
  return names;
}

/** One of a contract's documents as text, with its imports and addresses moved. */
export function exportDocument(
  contract: Contract<unknown>,
  document: WsdlDocument,
  relocation: Relocation,
): string {
  const names = namesOf(contract);
  const root = document.root.clone();
  const originals = linksIn(document.root);
  for (const [index, link] of linksIn(root).entries()) {
    const target = document.links.get(originals[index] ?? link);
    const name = target && names.get(target);
    if (name !== undefined) link.setAttribute(locationAttribute(link), relocation.locationOf(name));
  }
  for (const port of contract.ports) {
    const address = relocation.addressOf?.(port);
    if (address !== undefined) addressElement(root, port)?.setAttribute('location', address);
  }
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root.toString()}\n`;
}

function addressElement(root: XmlElement, port: Port): XmlElement | undefined {
  const named = (parent: XmlElement | undefined, local: string, name: string): XmlElement | undefined =>
    parent && wsdlChildren(parent, local).find((child) => child.attribute('name')?.trim() === name);
  return named(named(root, 'service', port.service), 'port', port.name)
    ?.children('address')
    .find(({ namespace }) => Object.values(SOAP_BINDINGS).includes(namespace));
}
