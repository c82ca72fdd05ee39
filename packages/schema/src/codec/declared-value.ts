import type { NamespaceScope } from '@phasewire/xml';
import type { Declaration, SimpleType } from '../model.js';
import { PrefixRecorder, simpleCodec } from '../simple/compile.js';
import { parseInSchema, sameValue } from '../simple/facets.js';
import type { Qualifier, TextCodec } from '../simple/text-codec.js';
import { expected } from '../value-error.js';

/** A simple type's codec with the default or fixed value of the element or attribute that has the type. */
export function declaredCodec(
  type: SimpleType,
  declaration: Partial<Declaration>,
  checkFacets: boolean,
  holder: 'element' | 'attribute' = 'element',
): TextCodec {
  const codec = simpleCodec(type, checkFacets);
  const { fixed, default: fallback = fixed } = declaration;
  if (fallback === undefined) return codec;
  const check = (value: unknown, given: unknown): void => {
    if (!checkFacets || fixed === undefined || sameValue(value, parseInSchema(fixed, codec), codec)) return;
    throw expected(`the fixed value "${fixed}"`, given);
  };
  return {
    weigh: codec.weigh,
    isSlow: codec.isSlow,
    parse(text: string, scope: NamespaceScope) {
      // Unlike an empty element, an empty attribute does not take the default.
      const value =
        text === '' && holder === 'element' ? parseInSchema(fallback, codec) : codec.parse(text, scope);
      check(value, text);
      return value;
    },
    format(value: unknown, qualifier: Qualifier) {
      if (fixed === undefined) return codec.format(value, qualifier);
      const recorder = new PrefixRecorder(qualifier);
      const text = codec.format(value, recorder);
      check(codec.parse(text, recorder.scope), value);
      return text;
    },
  };
}

/** The value that an absent attribute has, if its declaration gives one. */
export function impliedValue(type: SimpleType, { fixed, default: fallback = fixed }: Declaration): unknown {
  return fallback === undefined ? undefined : parseInSchema(fallback, simpleCodec(type, false));
}
