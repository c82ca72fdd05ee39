import type { ElementDeclaration, Particle, XsType } from '../model.js';

/** A type or an element. */
export type Component = XsType | ElementDeclaration;

/**
 * Touches every part of a component, which makes those that are read lazily throw if they are broken. It keeps a
 * list and does not recurse: chains of types in vendors' schemas are deeper than the stack.
 */
export function verify(root: Component, sound: Set<Component>): void {
  for (const component of reachedFrom(root, sound)) sound.add(component);
}

function reachedFrom(root: Component, sound: ReadonlySet<Component>): Set<Component> {
  const reached = new Set([root]);
  for (const component of reached) {
    if (!sound.has(component)) addPartsOf(component, reached);
  }
  return reached;
}

function addPartsOf(component: Component, reached: Set<Component>): void {
  if (!('kind' in component)) reached.add(component.type);
  else if (component.kind === 'simple') return;
  else if (component.arrayItem) reached.add(component.arrayItem);
  else if (component.particle) addElementsOf(component.particle, reached);
}

function addElementsOf(particle: Particle, reached: Set<Component>): void {
  if (particle.kind === 'element') reached.add(particle.element);
  else if (particle.kind !== 'any') for (const child of particle.particles) addElementsOf(child, reached);
}
