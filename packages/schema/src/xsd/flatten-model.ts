import type { Particle } from '../model.js';
import { type Definition, MOST_NESTED, MOST_PARTS } from './definition.js';

/**
 * Puts the children of a sequence in a sequence, or of a choice in a choice, in its place, so that a long chain of
 * groups is flat. What is still too deep or too large is refused here, so that all else may recurse on particles.
 */
export function flattenModel(model: Particle, definition: Definition): Particle {
  let parts = 0;
  const refuse = (problem: string): Error =>
    definition.error(`with its groups written out, this content model ${problem}`, 'UNSUPPORTED');

  const flatten = (particle: Particle, depth: number): Particle => {
    if (particle.kind === 'element' || particle.kind === 'any') return particle;
    if (depth > MOST_NESTED) throw refuse(`is nested over ${MOST_NESTED} deep`);
    const particles: Particle[] = [];
    const pending = particle.particles.toReversed();
    for (let child; (child = pending.pop());) {
      if (++parts > MOST_PARTS) throw refuse(`has over ${MOST_PARTS} parts`);
      const inner = standInsFor(child, particle.kind);
      if (inner) for (const standIn of inner.toReversed()) pending.push(standIn);
      else particles.push(flatten(child, depth + 1));
    }
    return { kind: particle.kind, particles, min: particle.min, max: particle.max };
  };
  return flatten(model, 1);
}

/** The children of a group that adds nothing where it stands. */
function standInsFor(child: Particle, parentKind: Particle['kind']): readonly Particle[] | undefined {
  if (child.kind === 'element' || child.kind === 'any' || child.min !== 1 || child.max !== 1) {
    return undefined;
  }
  const isWrapper = child.kind === 'sequence' && child.particles.length === 1;
  return isWrapper || child.kind === parentKind ? child.particles : undefined;
}
