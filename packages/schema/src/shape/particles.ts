import type { ElementDeclaration, Particle } from '../model.js';

/** A particle that is an element or a wildcard. */
export type Leaf = Extract<Particle, { kind: 'element' | 'any' }>;

/**
 * The plainest particle that allows the same children: a substitution group becomes a choice, and what cannot
 * occur and groups of one are gone. It is undefined if nothing is left.
 */
export function simplify(particle: Particle): Particle | undefined {
  const { min, max } = particle;
  if (max === 0) return undefined;
  if (particle.kind === 'any') return particle;
  if (particle.kind === 'element') {
    const { element } = particle;
    if (!element.abstract && !element.substitutes?.length) return particle;
    const members = [element, ...(element.substitutes ?? [])].filter((member) => !member.abstract);
    return group('choice', members.map(once), min, max);
  }
  const simplified = particle.particles.map(simplify);
  const kept = simplified.filter((child) => child !== undefined);
  const lostBranch =
    particle.kind === 'choice' &&
    particle.particles.some((child, position) => !simplified[position] && isEmptiable(child));
  return group(particle.kind, kept, lostBranch ? 0 : min, max);
}

function once(element: ElementDeclaration): Particle {
  return { kind: 'element', element, min: 1, max: 1 };
}

function group(
  kind: 'sequence' | 'choice' | 'all',
  particles: Particle[],
  min: number,
  max: number,
): Particle | undefined {
  const [only] = particles;
  if (!only) return undefined;
  // "None, or at least two" is no single range.
  if (particles.length === 1 && min === 0 && max === 1 && only.min > 1) {
    return { kind: 'sequence', particles, min, max };
  }
  if (particles.length === 1) return { ...only, min: only.min * min, max: only.max * max };
  if (kind !== 'choice' || max !== Infinity) return { kind, particles, min, max };
  return { kind, particles: particles.flatMap(branchesOf), min: particles.some(isEmptiable) ? 0 : min, max };
}

/** Where a choice repeats without end, a branch need not repeat too, and a choice among its branches adds nothing. */
function branchesOf(branch: Particle): Particle[] {
  if (branch.min > 1) return [branch];
  return branch.kind === 'choice' ? branch.particles.flatMap(branchesOf) : [{ ...branch, min: 1, max: 1 }];
}

/** Whether a particle is content with no children at all. */
export function isEmptiable(particle: Particle): boolean {
  if (particle.min === 0) return true;
  if (particle.kind === 'element' || particle.kind === 'any') return false;
  return particle.kind === 'choice'
    ? particle.particles.some(isEmptiable)
    : particle.particles.every(isEmptiable);
}

/** The elements and wildcards of a particle, in order. */
export function leavesOf(particle: Particle): Leaf[] {
  return particle.kind === 'element' || particle.kind === 'any'
    ? [particle]
    : particle.particles.flatMap(leavesOf);
}
