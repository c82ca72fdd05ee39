import { formatName, NamespaceScope, type QName } from '@phasewire/xml';
import { type Codec, codecOf, unexpected } from './conversion.js';
import { isNameWithoutColon } from './strings.js';
import type { Qualifier } from './text-codec.js';

/** The strings that are joined to make `{namespace}name`. */
const NAME_BYTES = 96;

const LINE_END = /[\n\r\u2028\u2029]/;

/** `xs:QName` or `xs:NOTATION`, whose values are `{namespace}name`. */
export function qualifiedName(type: string): Codec {
  return codecOf({
    // A short prefix stands for a long namespace, of which each value gets a copy as soon as it is used.
    weigh: (text, scope) => NAME_BYTES + text.length + (scope ? 2 * longestNamespace(scope) : 0),
    read(text, scope) {
      const name = scope.resolve(text);
      return name ? formatName(name) : unexpected(`xs:${type} with a declared prefix`, text);
    },
    write(value, qualifier) {
      const name = typeof value === 'string' ? nameOf(value) : undefined;
      return name ? qualifier.qualify(name) : unexpected(`xs:${type}, as "{namespace}name"`, value);
    },
  });
}

function nameOf(value: string): QName | undefined {
  const end = value.startsWith('{') ? value.lastIndexOf('}') : -1;
  const namespace = end < 0 ? '' : value.slice(1, end);
  const local = value.slice(end + 1);
  return isNameWithoutColon(local) && !LINE_END.test(namespace) ? { namespace, local } : undefined;
}

const longestNamespaces = new WeakMap<NamespaceScope, number>();

function longestNamespace(scope: NamespaceScope): number {
  let longest = longestNamespaces.get(scope);
  if (longest === undefined) {
    longest = scope.outer ? longestNamespace(scope.outer) : 0;
    for (const namespace of scope.declared.values()) longest = Math.max(longest, namespace.length);
    longestNamespaces.set(scope, longest);
  }
  return longest;
}

/** Notes the prefixes that formatting used, so that the text can be parsed again for checking. */
export class PrefixRecorder implements Qualifier {
  scope = NamespaceScope.EMPTY;

  constructor(private readonly qualifier: Qualifier) {}

  qualify(name: QName): string {
    const text = this.qualifier.qualify(name);
    const prefix = text.slice(0, Math.max(0, text.indexOf(':')));
    if (this.scope.namespaceOf(prefix) !== name.namespace) {
      this.scope = new NamespaceScope(this.scope, new Map([[prefix, name.namespace]]));
    }
    return text;
  }
}
