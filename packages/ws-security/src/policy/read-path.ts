// We evaluate no XPath, but know the plain paths to what we can protect.
import type { QName, XmlElement } from '@phasewire/xml';

/** `*[namespace-uri()='…' and local-name()='…']`, in either order, as WebSphere writes a name. */
const TESTED = /^\*\[([\w-]+)\(\.?\)=(['"])(.*?)\2and([\w-]+)\(\.?\)=(['"])(.*?)\5\]$/;

const LONGEST_PATH = 2000;

/** The names that an `sp:XPath` goes through below the Envelope. Undefined unless it is just a row of names. */
export function stepsOf(xpath: XmlElement): QName[] | undefined {
  const path = xpath.text.replace(/\s+/g, '');
  const texts = path.length > LONGEST_PATH ? [] : (path.match(/(?:\[[^\]]*\]|[^/[])+/g) ?? []);
  if (path.replace(/^\/\/?/, '') !== texts.join('/')) return undefined;
  const steps = texts.map((text) => nameIn(text, xpath));
  const hasEnvelope = steps[0]?.local === 'Envelope';
  if (!steps.every((step) => step !== undefined) || (!hasEnvelope && /^\/[^/]/.test(path))) return undefined;
  return steps.slice(hasEnvelope ? 1 : 0);
}

function nameIn(step: string, { scope }: XmlElement): QName | undefined {
  const [, first = '', , one = '', second = '', , other = ''] = TESTED.exec(step) ?? [];
  const tests = new Map([
    [first, one],
    [second, other],
  ]);
  const [namespace, local] = [tests.get('namespace-uri'), tests.get('local-name')];
  if (namespace !== undefined && local) return { namespace, local };
  const name = /^[^:[\]|()@*]+:([^:[\]|()@*]+)$/.exec(step)?.[1];
  if (!name) return undefined;
  // Policies leave the envelope's prefix undeclared.
  return (
    scope.resolve(step) ??
    (/^(Envelope|Header|Body)$/.test(name) ? { namespace: '', local: name } : undefined)
  );
}
