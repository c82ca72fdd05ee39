import xspattern from './xspattern.cjs';

/** Says whether a class, such as `[A-Z]`, takes a character. */
export type CharacterClass = (character: string) => boolean;

/** The commonest classes, whose spelling is valid as long as each range ascends. */
const PLAIN = /^(?:\.|\\[dsw.\\-]|\[\^?(?:[A-Za-z\d](?:-[A-Za-z\d])?)+\])$/;

/** Compiles a class, and throws if it is not valid. A plain one waits until it is needed, which in a large schema is seldom. */
export function compileClass(atom: string): CharacterClass {
  if (!isPlain(atom)) return xspattern().compile(atom);
  let takes: CharacterClass | undefined;
  return (character) => (takes ??= xspattern().compile(atom))(character);
}

function isPlain(atom: string): boolean {
  return (
    PLAIN.test(atom) && [...atom.matchAll(/(\w)-(\w)/g)].every(([, first = '', last = '']) => first <= last)
  );
}
