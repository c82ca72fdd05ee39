import type { XmlElement } from '@phasewire/xml';
import type { Contract, Port } from './contract.js';
import { isSchema, linksIn, locationAttribute, wsdlChildren, type WsdlDocument } from './documents.js';
import { SOAP_BINDINGS } from './namespaces.js';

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
  for (const document of contract.documents) {
    const file = /[^/\\]*$/.exec(document.location.replace(/\?.*/, ''))?.[0] ?? '';
    const stem = file.replace(/\.[^.]*$/, '').replace(/[^\w.-]/g, '') || 'document';
    const extension = isSchema(document.root) ? 'xsd' : 'wsdl';
    let name = `${stem}.${extension}`;
    for (let count = 2; named.has(name); count++) name = `${stem}-${count}.${extension}`;
    named.set(name, document);
  }
  return named;
}

/** One of a contract's documents as text, with its imports and addresses moved. */
export function exportDocument(
  contract: Contract<unknown>,
  document: WsdlDocument,
  relocation: Relocation,
): string {
  const names = new Map([...nameDocuments(contract)].map(([name, named]) => [named, name]));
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
