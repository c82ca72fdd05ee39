import type { ElementDeclaration, XsType } from '../model.js';
import { leavesOf } from '../shape/particles.js';

/** A type or an element. */
export type Component = XsType | ElementDeclaration;

/**
 * Touches every part of a component, which makes those that are read lazily throw if they are broken. It keeps a
 * list and does not recurse: chains of types in vendors' schemas are deeper than the stack.
 */
export function verify(root: Component, sound: Set<Component>): void {
  const reached = new Set([root]);
  for (const component of reached) {
    if (!sound.has(component)) for (const part of partsOf(component)) reached.add(part);
  }
  for (const component of reached) sound.add(component);
}

function partsOf(component: Component): Component[] {
  if (!('kind' in component)) return [component.type];
  if (component.kind === 'simple') return [];
  if (component.arrayItem) return [component.arrayItem];
  const leaves = component.particle ? leavesOf(component.particle) : [];
  return leaves.flatMap((leaf) => (leaf.kind === 'element' ? [leaf.element] : []));
}
