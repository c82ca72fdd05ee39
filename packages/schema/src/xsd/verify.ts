import type { ElementDeclaration, Particle, XsType } from '../model.js';

/** A type or an element. */
export type Component = XsType | ElementDeclaration;

/**
 * Touches every part of a component, which makes those that are read lazily throw if they are broken. It keeps a
 * list and does not recurse: chains of types in vendors' schemas are deeper than the stack.
 */
export function verify(root: Component, sound: Set<XsType>): void {
  for (const type of reachedFrom('kind' in root ? root : root.type, sound)) sound.add(type);
}

function reachedFrom(root: XsType, sound: ReadonlySet<XsType>): Set<XsType> {
  const reached = new Set([root]);
  for (const type of reached) {
    if (type.kind === 'simple' || sound.has(type)) continue;
    if (type.arrayItem) reached.add(type.arrayItem.type);
    else if (type.particle) addTypesIn(type.particle, reached);
  }
  return reached;
}

function addTypesIn(particle: Particle, reached: Set<XsType>): void {
  if (particle.kind === 'element') reached.add(particle.element.type);
  else if (particle.kind !== 'any') for (const child of particle.particles) addTypesIn(child, reached);
}
