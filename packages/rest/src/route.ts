import type { Exchange, InterceptorOptions, OperationOptions } from '@phasewire/core';
import type { ElementDeclaration } from '@phasewire/schema';

/** A validator of the Standard Schema interface, as zod, valibot and arktype make them. */
export interface StandardSchema<Output = unknown> {
  readonly '~standard': {
    validate(value: unknown): StandardResult | Promise<StandardResult>;
    readonly types?: { readonly output: Output } | undefined;
  };
}

interface StandardResult {
  readonly value?: unknown;
  readonly issues?:
    | readonly {
        readonly message: string;
        readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
      }[]
    | undefined;
}

/** How a body or a part is read. */
export interface ContentOptions {
  /**
   * `JSON`, `String`, `Buffer`, `Attachment` for a stream, `URLSearchParams`, `XmlElement`, an `xs` element or simple
   * type, or a type that one of your readers has. Without it, the media type decides.
   */
  readonly type?: object | undefined;
  /** Checks the value, and gives the one that is used. */
  readonly schema?: StandardSchema | undefined;
}

/** How a path, query, header, cookie, matrix or form parameter is read. */
export interface ParameterOptions extends ContentOptions {
  /** An `xs` simple type such as `xs.long`; `Number`, `BigInt`, `Boolean` or `Date`; or a function or class that takes the text. */
  readonly type?: object | undefined;
  /** The value when the request has none. It is not converted. */
  readonly default?: unknown;
  /** Whether the value is an array of all that the request has. Otherwise it is the first. */
  readonly many?: boolean | undefined;
  /** Whether a request without it gets 400. Otherwise the value is undefined. */
  readonly required?: boolean | undefined;
}

/** How a part of a multipart body is read. */
export interface PartOptions extends ContentOptions {
  /** True unless given, or unless it is `many`. */
  readonly required?: boolean | undefined;
  readonly many?: boolean | undefined;
  /** The media type that it must have, such as `image/*`. */
  readonly mediaType?: string | undefined;
  /** Starts the method once every named part has begun, so that the last comes straight off the socket, without a size. */
  readonly streaming?: boolean | undefined;
}

/** Where a parameter's text comes from. */
export type TextSource = 'path' | 'query' | 'header' | 'cookie' | 'matrix' | 'form';

/** One argument of a route's function. */
export type ParameterSpec =
  | ({ readonly source: TextSource; readonly name: string } & ParameterOptions)
  | ({
      readonly source: 'body';
      readonly name?: undefined;
      readonly required?: boolean | undefined;
    } & ContentOptions)
  /** Without a name, it is all parts as attachments. */
  | ({ readonly source: 'part'; readonly name?: string | undefined } & PartOptions)
  | { readonly source: 'exchange'; readonly name?: undefined };

/** One reply of a method. Its `type` or `schema` describes the content, and does not check it. */
export interface ReplyDocumentation {
  readonly description?: string | undefined;
  /** An `xs` type or element, `String`, or `Attachment` for bytes. */
  readonly type?: object | undefined;
  /** A validator that gives a JSON Schema. */
  readonly schema?: StandardSchema | undefined;
  /** In place of those that the method produces. */
  readonly mediaTypes?: readonly string[] | undefined;
}

/** What the OpenAPI document says of a method, beside what its route shows. */
export interface RouteDocumentation {
  /** The method's name unless given. */
  readonly operationId?: string | undefined;
  readonly summary?: string | undefined;
  readonly description?: string | undefined;
  readonly tags?: readonly string[] | undefined;
  readonly deprecated?: boolean | undefined;
  /** Leaves the method out of the document. */
  readonly hidden?: boolean | undefined;
  /** By status. From 400 up, a reply is a problem. */
  readonly replies?: Readonly<Record<number, ReplyDocumentation>> | undefined;
}

/** One method of a resource. */
export interface RouteSpec {
  /** The HTTP method. */
  readonly method: string;
  /** A template below the resource's path. */
  readonly path?: string | undefined;
  /** The operation's name. The method and the path, unless given. */
  readonly name?: string | undefined;
  readonly consumes?: readonly string[] | undefined;
  readonly produces?: readonly string[] | undefined;
  /** The element that the result is written as, where the reply is XML. */
  readonly returns?: ElementDeclaration | undefined;
  readonly parameters?: readonly ParameterSpec[] | undefined;
  readonly documentation?: RouteDocumentation | undefined;
  readonly interceptors?: InterceptorOptions | undefined;
  readonly target?: OperationOptions['target'];
  /** Gets the parameters' values in order, and the exchange. */
  handle(values: readonly unknown[], exchange: Exchange): unknown;
}
