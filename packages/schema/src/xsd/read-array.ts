import {
  ANY_TYPE,
  type ComplexType,
  type ElementDeclaration,
  ENCODING_NAMESPACE,
  type Particle,
  type XsType,
} from '../model.js';
import { leavesOf } from '../shape/particles.js';
import type { Components } from './components.js';
import type { Definition } from './definition.js';

const WSDL = 'http://schemas.xmlsoap.org/wsdl/';

function itemOf(type: XsType): ElementDeclaration {
  return { name: { namespace: '', local: 'item' }, type, nillable: true };
}

/** The item of the SOAP encoding's own Array, from which the others derive. Undefined for any other type. */
export function baseArrayItem(definition: Definition): ElementDeclaration | undefined {
  const isArray = definition.document.namespace === ENCODING_NAMESPACE && definition.get('name') === 'Array';
  return isArray ? itemOf(ANY_TYPE) : undefined;
}

/** The item of a derived array: as its one element declares it, or else as `wsdl:arrayType` does (WSDL 1.1, 2.2). */
export function derivedArrayItem(
  derivation: Definition,
  own: Particle | undefined,
  components: Components,
): ElementDeclaration | undefined {
  const attribute = derivation
    .children('attribute')
    .find((candidate) => candidate.raw('arrayType', WSDL) !== undefined);
  const written = attribute?.raw('arrayType', WSDL)?.trim();
  if (attribute && written?.includes(',')) {
    throw attribute.error(`the multi-dimensional array ${written} is not supported`, 'UNSUPPORTED');
  }
  const [leaf] = own ? leavesOf(own) : [];
  if (leaf?.kind === 'element') return leaf.element;
  if (!attribute || written === undefined) return undefined;
  const [name = '', ...ranks] = written.split('[');
  let item = itemOf(components.type(attribute.resolve(name), attribute));
  for (let inner = ranks.length - 1; inner > 0; inner--) {
    const array: ComplexType = { kind: 'complex', attributes: [], arrayItem: item };
    item = itemOf(array);
  }
  return item;
}
