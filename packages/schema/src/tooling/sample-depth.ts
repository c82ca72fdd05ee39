import { ANY_TYPE, type ComplexType, type ElementDeclaration, type Particle } from '../model.js';
import { simplify } from '../shape/particles.js';
import { familyOf } from '../shape/shape.js';
import { hasSample } from './sample-text.js';

/** No sample needs more levels than this, unless its schema requires content without end. */
const DEEPEST = 60;

const verdicts = new WeakMap<ComplexType, boolean[]>();

/** The fewest levels at which `fits` holds, or Infinity. */
export function leastDepth(fits: (levels: number) => boolean): number {
  for (let levels = 0; levels <= DEEPEST; levels++) if (fits(levels)) return levels;
  return Infinity;
}

/** Whether an element has a valid value with no more than so many levels of elements inside it. */
export function elementFits(element: ElementDeclaration, levels: number): boolean {
  const { type } = element;
  if (type.kind === 'simple') return element.fixed !== undefined || hasSample(type);
  // A validator refuses an abstract type even on a nil element.
  if (type === ANY_TYPE || (canBeNull(element) && !type.abstract)) return true;
  for (const member of familyOf(type).values()) if (typeFits(member, levels)) return true;
  return false;
}

/** Whether an element may be nil, and `null` is all that it then needs. */
export function canBeNull({ type, nillable, fixed }: ElementDeclaration): boolean {
  if (!nillable || fixed !== undefined) return false;
  return type.kind === 'simple' || !type.attributes.some(({ required }) => required);
}

/** Like `elementFits`, for exactly one type. */
export function typeFits(type: ComplexType, levels: number): boolean {
  if (type.abstract) return false;
  const known = verdicts.get(type) ?? [];
  verdicts.set(type, known);
  if (known[levels] === undefined) {
    const particle = type.particle && !type.arrayItem ? simplify(type.particle) : undefined;
    known[levels] = !particle || particleFits(particle, levels);
  }
  return known[levels];
}

/** Like `elementFits`, for a simplified particle. */
export function particleFits(particle: Particle, levels: number): boolean {
  if (particle.min === 0 || particle.kind === 'any') return true;
  if (particle.kind === 'element') return levels > 0 && elementFits(particle.element, levels - 1);
  const fits = (child: Particle): boolean => particleFits(child, levels);
  return particle.kind === 'choice' ? particle.particles.some(fits) : particle.particles.every(fits);
}
