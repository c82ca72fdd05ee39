// Compiled with experimentalDecorators by types.test.ts, and never run. Each @ts-expect-error marks a line that must not compile.
import { HeaderParam, type Param, type ParameterOptions, PathParam, QueryParam } from '@phasewire/rest';
import { z } from 'zod';

declare const options: ParameterOptions;
export const plain: ParameterDecorator = QueryParam('a');
export const param: Param<string> = PathParam('a');

export class Resource<Id> {
  refused(
    // @ts-expect-error it gets a string
    @PathParam('a') a: number,
    // @ts-expect-error a default converts nothing
    @QueryParam('b', { default: 1 }) b: number,
    // @ts-expect-error it gets strings
    @QueryParam('c', { many: true }) c: bigint[],
    // @ts-expect-error it gets a string
    @QueryParam('d') d: Date,
    // @ts-expect-error it gets a string, if anything
    @HeaderParam('e') e?: boolean,
  ) {
    return [a, b, c, d, e];
  }

  accepted(
    @PathParam('a', { type: Number }) a: number,
    @QueryParam('b', { schema: z.coerce.number() }) b: number,
    @QueryParam('c', options) c: number,
    @QueryParam('d') d: string,
    @QueryParam('e') e: 'S' | 'L',
    @QueryParam('f', { default: 1 }) f: string | number,
    @QueryParam('g', { many: true }) g: readonly string[],
    @QueryParam('h') h: unknown,
    // eslint-disable-next-line @typescript-eslint/no-explicit-any
    @QueryParam('i', { many: true }) i: any[],
    @PathParam('j') j: Id,
  ) {
    return [a, b, c, d, e, f, g, h, i, j, this.hidden(d)];
  }

  generic<Key extends string>(@PathParam('a') a: Key) {
    return a;
  }

  protected hidden(@PathParam('a') a: string) {
    return a;
  }
}
