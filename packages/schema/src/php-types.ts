// Types that PHP's services name, in WSDLs and in messages, and that no schema of theirs defines.
import type { QName } from '@phasewire/xml';
import { ANY_TYPE, type ComplexType, type Particle, XSD_NAMESPACE, type XsType } from './model.js';

const APACHE_NAMESPACE = 'http://xml.apache.org/xml-soap';

function child(local: string, type: XsType, min: number, max: number): Particle {
  return {
    kind: 'element',
    element: { name: { namespace: '', local }, type, nillable: type === ANY_TYPE },
    min,
    max,
  };
}

function structure(local: string, ...particles: Particle[]): ComplexType {
  return {
    kind: 'complex',
    name: { namespace: APACHE_NAMESPACE, local },
    attributes: [],
    particle: { kind: 'sequence', particles, min: 1, max: 1 },
  };
}

const MAP_ITEM = structure('mapItem', child('key', ANY_TYPE, 1, 1), child('value', ANY_TYPE, 1, 1));

/** Apache SOAP's Map, as Axis declares it. PHP writes each associative array as one. */
export const APACHE_MAP = structure('Map', child('item', MAP_ITEM, 0, Infinity));

/** Whether a name is that of Apache SOAP's Map. */
export function isApacheMap({ namespace, local }: QName): boolean {
  return local === 'Map' && namespace === APACHE_NAMESPACE;
}

/** Whether a name is `xsd:Array`, which does not exist, and can only mean the Array of the SOAP encoding. */
export function isMisnamedArray({ namespace, local }: QName): boolean {
  return (local === 'Array' || local === 'array') && namespace === XSD_NAMESPACE;
}
