// The alternatives of a policy expression (WS-Policy 1.5, 4.3.6). Version 1.2 has the same operators.
import { quote } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';

/** An assertion, with one alternative of what is nested in it. Its parameters count as nested too. */
export interface Assertion {
  readonly element: XmlElement;
  readonly nested: readonly Assertion[];
}

/** One way to meet a policy. */
export interface Alternative {
  readonly assertions: readonly Assertion[];
  /** Why it cannot be read in full. */
  readonly flaws: readonly string[];
  /** Whether it was chosen over assertions that we know, for some that we do not. */
  readonly isVendors: boolean;
}

const OPERATORS =
  /^http:\/\/(www\.w3\.org\/(ns|2006\/07)\/ws-policy|schemas\.xmlsoap\.org\/ws\/200\d\/\d\d\/policy)$/;
const SECURITY_POLICY =
  /^http:\/\/(schemas\.xmlsoap\.org\/ws\/2005\/07\/|docs\.oasis-open\.org\/ws-sx\/ws-)securitypolicy/;
const HTTP_POLICY = 'http://schemas.microsoft.com/ws/06/2004/policy/http';

/** Assertions of other specifications that change what goes on the wire. */
const OTHERS = ['OptimizedMimeSerialization', 'MTOM', 'RMAssertion', 'BinaryEncoding'];

/** Each optional assertion doubles the alternatives, and a policy may refer to another a great many times. */
const LIMITS = { alternatives: 256, steps: 100_000, depth: 100 };

const EMPTY: Alternative = { assertions: [], flaws: [], isVendors: false };

/** Whether an element is of WS-SecurityPolicy 1.1, 1.2 or 1.3. */
export function isSecurityPolicy({ namespace }: XmlElement): boolean {
  return SECURITY_POLICY.test(namespace);
}

/** The alternatives that meet all of some policies. Those with an optional assertion come before those without. */
export function alternativesOf(
  policies: readonly XmlElement[],
  named: (uri: string) => XmlElement[],
): readonly Alternative[] {
  const open = new Set<XmlElement>();
  let steps = 0;

  function allOf(elements: readonly XmlElement[], isNested: boolean): readonly Alternative[] {
    return elements.reduce<readonly Alternative[]>(
      (so, element) => product(so, expand(element, isNested)),
      [EMPTY],
    );
  }

  function expand(element: XmlElement, isNested: boolean): readonly Alternative[] {
    if (open.has(element)) return [EMPTY];
    if (++steps > LIMITS.steps || open.size > LIMITS.depth) throw new TooComplex();
    open.add(element);
    const alternatives = OPERATORS.test(element.namespace)
      ? operator(element, isNested)
      : assertion(element, isNested);
    open.delete(element);
    return alternatives;
  }

  function operator(element: XmlElement, isNested: boolean): readonly Alternative[] {
    if (element.local === 'ExactlyOne') {
      return choiceOf(
        element.children().map((branch) => ({ branch, alternatives: expand(branch, isNested) })),
      );
    }
    if (element.local !== 'PolicyReference') return allOf(element.children(), isNested);
    const uri = element.attribute('URI')?.trim() ?? '';
    const referred = named(uri);
    if (referred.length > 0) return allOf(referred, isNested);
    return [{ ...EMPTY, flaws: [`the policy ${quote(uri, 200)}, which is not in the WSDL`] }];
  }

  function assertion(element: XmlElement, isNested: boolean): readonly Alternative[] {
    const isOurs = isSecurityPolicy(element);
    const isOptional = says(element, 'Optional');
    if (!isOurs && element.namespace !== HTTP_POLICY) {
      // Inside ours, a vendor's assertion may be a token or a suite. Elsewhere it is the vendor's own business.
      const matters = isNested || OTHERS.includes(element.local);
      if (!matters || isOptional || says(element, 'Ignorable')) return [EMPTY];
    }
    const alternatives = (isOurs ? allOf(element.children(), true) : [EMPTY]).map((inner) => ({
      ...inner,
      assertions: [{ element, nested: inner.assertions }],
    }));
    return isOptional ? [...alternatives, EMPTY] : alternatives;
  }

  try {
    return allOf(policies, false);
  } catch (error) {
    if (!(error instanceof TooComplex)) throw error;
    return [
      { ...EMPTY, flaws: [`a policy of over ${LIMITS.alternatives} alternatives or ${LIMITS.steps} parts`] },
    ];
  }
}

class TooComplex extends Error {}

function product(firsts: readonly Alternative[], seconds: readonly Alternative[]): readonly Alternative[] {
  if (seconds.length === 1 && seconds[0] === EMPTY) return firsts;
  if (firsts.length === 1 && firsts[0] === EMPTY) return seconds;
  if (firsts.length * seconds.length > LIMITS.alternatives) throw new TooComplex();
  return firsts.flatMap((first) => seconds.map((second) => merged(first, second)));
}

/** The alternative that has all of two others. */
export function merged(first: Alternative, second: Alternative): Alternative {
  // References can repeat one assertion any number of times, and once says it all.
  const repeats = (one: Assertion): boolean =>
    first.assertions.some(
      ({ element, nested }) => element === one.element && nested.length === one.nested.length,
    );
  if (first.assertions.length + second.assertions.length > LIMITS.alternatives) {
    return { ...first, flaws: [`an alternative of over ${LIMITS.alternatives} assertions`] };
  }
  return {
    assertions: [...first.assertions, ...second.assertions.filter((one) => !repeats(one))],
    flaws: [...new Set([...first.flaws, ...second.flaws])],
    isVendors: first.isVendors || second.isVendors,
  };
}

/** Branches that say nothing to us count as one. A choice with no branch is how some tools write an empty policy. */
function choiceOf(
  branches: readonly { branch: XmlElement; alternatives: readonly Alternative[] }[],
): readonly Alternative[] {
  const known = branches.flatMap(({ alternatives }) => alternatives.filter((one) => one !== EMPTY));
  const silent = branches.filter(({ alternatives }) => alternatives.includes(EMPTY));
  if (known.length > LIMITS.alternatives) throw new TooComplex();
  if (known.length === 0) return [EMPTY];
  if (silent.length === 0) return known;
  const isVendors = silent.every(({ branch }) => [branch, ...branch.findAll()].some(isVendorsDemand));
  return [...known, isVendors ? { ...EMPTY, isVendors } : EMPTY];
}

function isVendorsDemand(element: XmlElement): boolean {
  const isKnown =
    OPERATORS.test(element.namespace) || isSecurityPolicy(element) || /addressing/.test(element.namespace);
  return !isKnown && !says(element, 'Optional') && !says(element, 'Ignorable');
}

/** Whether an attribute is true, in whichever namespace. */
export function says({ attributes }: XmlElement, name: string): boolean {
  return attributes.some(({ local, value }) => local === name && /^\s*(true|1)\s*$/.test(value));
}
