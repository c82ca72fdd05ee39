import type { Exchange } from '@phasewire/core';
import { checkOptions } from '@phasewire/core/internal';
import type { ContentOptions, ParameterOptions, PartOptions, TextSource } from '../route.js';
import { argument } from './parameter-list.js';
import type {
  BodyValue,
  Exactly,
  NoOptions,
  Param,
  PartValue,
  TextValue,
  Unconverted,
} from './parameter-values.js';

/** Declares a parameter that a request has as text. */
export interface TextParam<IsAlwaysThere = false> {
  <const Options extends ParameterOptions = NoOptions>(
    name: string,
    options?: Exactly<Options, ParameterOptions>,
  ): Unconverted<Options> & Param<TextValue<Options, IsAlwaysThere>>;
  (name: string, options?: ParameterOptions): ParameterDecorator;
}

/** How a body is read, and whether there must be one. */
export type BodyOptions = ContentOptions & { readonly required?: boolean | undefined };

function textParameter<IsAlwaysThere = false>(source: TextSource): TextParam<IsAlwaysThere> {
  return (name: string, options: ParameterOptions = {}) => {
    checkOptions(`The ${source} parameter "${name}"`, options, [
      'type',
      'schema',
      'default',
      'many',
      'required',
    ]);
    // The further signature only ever makes the compiler refuse.
    return argument({ ...options, source, name }) as Unconverted<NoOptions> & ParameterDecorator;
  };
}

/** A variable of the path template. */
export const PathParam = textParameter<true>('path');
/** A parameter of the query. */
export const QueryParam = textParameter('query');
/** An HTTP header. */
export const HeaderParam = textParameter('header');
/** A cookie. */
export const CookieParam = textParameter('cookie');
/** A `;name=value` in the path. */
export const MatrixParam = textParameter('matrix');
/** A field of a URL-encoded form. */
export const FormParam = textParameter('form');

/** The request's body. An empty one gets 400 if it is `required`, which it is unless it is text, bytes or a stream. */
export function Body<const Options extends BodyOptions = NoOptions>(
  options?: Exactly<Options, BodyOptions>,
): Param<BodyValue<Options>>;
export function Body(options?: BodyOptions): ParameterDecorator;
export function Body(options: BodyOptions = {}): ParameterDecorator {
  checkOptions('@Body', options, ['type', 'schema', 'required']);
  return argument({ ...options, source: 'body' });
}

/** A part of a multipart body, by its name or its Content-ID. Without a name, all parts. */
export function Multipart<
  Name extends string | undefined = undefined,
  const Options extends PartOptions = NoOptions,
>(name?: Name, options?: Exactly<Options, PartOptions>): Param<PartValue<Options, Name>>;
export function Multipart(name?: string, options?: PartOptions): ParameterDecorator;
export function Multipart(name?: string, options: PartOptions = {}): ParameterDecorator {
  checkOptions('@Multipart', options, ['type', 'schema', 'required', 'many', 'mediaType', 'streaming']);
  return argument({ ...options, source: 'part', name });
}

/** The exchange, as `@Context` gives it in JAX-RS. */
export function ExchangeParam(): Param<Exchange> {
  return argument({ source: 'exchange' });
}
