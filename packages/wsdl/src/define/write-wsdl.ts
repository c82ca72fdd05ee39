import { PhasewireError } from '@phasewire/core';
import { type ElementDeclaration, type Fields, xs } from '@phasewire/schema';
import { writeSchemas } from '@phasewire/schema/internal';
import { XmlElement } from '@phasewire/xml';
import type { ContractSpec, OperationSpec } from './contract-spec.js';
import { SOAP_BINDINGS, type SoapVersion, WSDL } from '../namespaces.js';

type Attributes = Record<string, string | undefined>;
type Children = readonly (XmlElement | undefined)[];

/** Writes the self-contained WSDL of a contract that is defined in code. Its addresses are paths. */
export function writeWsdl(spec: ContractSpec): string {
  const { name, namespace, soapVersions = ['1.1'] } = spec;
  const operations = Object.entries(spec.operations);
  const elements = elementsOf(spec);
  const portName = (version: SoapVersion): string => `${name}Soap${version.replace('.', '')}`;
  const root = wsdl('definitions', { name, targetNamespace: namespace }, [
    wsdl('types', {}, writeSchemas(elements)),
    ...elements.map(({ name: { local } }) =>
      wsdl('message', { name: local }, [wsdl('part', { name: 'parameters', element: `tns:${local}` })]),
    ),
    wsdl('portType', { name }, [
      documentation(spec.documentation),
      ...operations.map((entry) => abstractOperation(...entry)),
    ]),
    ...soapVersions.map((version) =>
      wsdl('binding', { name: portName(version), type: `tns:${name}` }, [
        soap(version, 'binding', { style: 'document', transport: 'http://schemas.xmlsoap.org/soap/http' }),
        ...operations.map(([operationName, operation]) =>
          boundOperation(version, namespace, operationName, operation),
        ),
      ]),
    ),
    wsdl(
      'service',
      { name: `${name}Service` },
      soapVersions.map((version) =>
        wsdl('port', { name: portName(version), binding: `tns:${portName(version)}` }, [
          soap(version, 'address', { location: `/${name}` }),
        ]),
      ),
    ),
  ]);
  root.prefixFor(namespace, 'tns');
  for (const version of soapVersions) root.prefixFor(SOAP_BINDINGS[version], soapPrefix(version));
  return root.toString({ indent: 2 });
}

function elementsOf({ namespace, operations }: ContractSpec): ElementDeclaration[] {
  const elements: [name: string, fields: Fields][] = [];
  const faults = new Set(Object.values(operations).flatMap((operation) => operation.faults ?? []));
  for (const [name, { input = {}, output = {}, oneWay }] of Object.entries(operations)) {
    elements.push([name, input]);
    if (!oneWay) elements.push([`${name}Response`, output]);
  }
  for (const { faultName, fields } of faults) {
    if (!fields) {
      throw new PhasewireError(
        'INVALID_OPTION',
        `The fault ${faultName} needs fields: defineFault(name, fields)`,
      );
    }
    elements.push([faultName, fields]);
  }
  return elements.map(([name, fields]) => xs.element(`{${namespace}}${name}`, fields));
}

function abstractOperation(name: string, operation: OperationSpec): XmlElement {
  return wsdl('operation', { name }, [
    documentation(operation.documentation),
    wsdl('input', { message: `tns:${name}` }),
    operation.oneWay ? undefined : wsdl('output', { message: `tns:${name}Response` }),
    ...(operation.faults ?? []).map(({ faultName }) =>
      wsdl('fault', { name: faultName, message: `tns:${faultName}` }),
    ),
  ]);
}

function boundOperation(
  version: SoapVersion,
  namespace: string,
  name: string,
  operation: OperationSpec,
): XmlElement {
  const separator = namespace.startsWith('urn:') ? ':' : namespace.endsWith('/') ? '' : '/';
  const literal = (direction: string): XmlElement =>
    wsdl(direction, {}, [soap(version, 'body', { use: 'literal' })]);
  return wsdl('operation', { name }, [
    soap(version, 'operation', {
      soapAction: operation.action ?? `${namespace}${separator}${encodeURIComponent(name)}`,
    }),
    literal('input'),
    operation.oneWay ? undefined : literal('output'),
    ...(operation.faults ?? []).map(({ faultName }) =>
      wsdl('fault', { name: faultName }, [soap(version, 'fault', { name: faultName, use: 'literal' })]),
    ),
  ]);
}

function documentation(text: string | undefined): XmlElement | undefined {
  return text === undefined ? undefined : wsdl('documentation', {}).append(text);
}

function wsdl(local: string, attributes: Attributes, children: Children = []): XmlElement {
  const element = new XmlElement(
    { namespace: WSDL, local },
    attributes,
    children.filter((child) => child !== undefined),
  );
  element.prefix = 'wsdl';
  return element;
}

function soap(version: SoapVersion, local: string, attributes: Attributes): XmlElement {
  const element = new XmlElement({ namespace: SOAP_BINDINGS[version], local }, attributes);
  element.prefix = soapPrefix(version);
  return element;
}

function soapPrefix(version: SoapVersion): string {
  return version === '1.1' ? 'soap' : 'soap12';
}
