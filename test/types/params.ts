// Compiled in both dialects by dialects.test.ts, and never run. Each @ts-expect-error marks a line that must not compile.
import type { Attachment, Exchange } from '@phasewire/core';
import { Body, ExchangeParam, Get, HeaderParam, Multipart, type Param, Params } from '@phasewire/rest';
import { PathParam, QueryParam } from '@phasewire/rest';
import { xs } from '@phasewire/schema';
import { XmlElement } from '@phasewire/xml';
import { z } from 'zod';

type Same<A, B> = 0 extends 1 & A ? false : [A, B] extends [B, A] ? true : false;
declare function of<Value>(param: Param<Value>): { is<Expected>(): Same<Value, Expected> };
declare class Isbn {
  constructor(text: string);
  readonly digits: string;
}
const Book = z.object({ title: z.string() });
const Size = xs.enumeration('Size', ['S', 'L']);

export const values: true[] = [
  of(PathParam('a')).is<string>(),
  of(PathParam('a', { type: BigInt })).is<bigint>(),
  of(PathParam('a', { type: xs.long })).is<bigint>(),
  of(PathParam('a', { type: Date })).is<Date>(),
  of(PathParam('a', { type: Isbn })).is<Isbn>(),
  of(PathParam('a', { type: async (text: string) => text.length })).is<number>(),
  of(QueryParam('a')).is<string | undefined>(),
  of(QueryParam('a', { type: Boolean, required: true })).is<boolean>(),
  of(QueryParam('a', { required: Math.random() > 0.5 })).is<string | undefined>(),
  of(QueryParam('a', { type: Number, default: 1 })).is<number>(),
  of(QueryParam('a', { type: Number, default: null })).is<number | null>(),
  of(QueryParam('a', { type: Size, default: 'S' })).is<'S' | 'L'>(),
  of(QueryParam('a', { schema: z.coerce.number() })).is<number>(),
  of(QueryParam('a', { schema: z.coerce.number(), required: false })).is<number | undefined>(),
  of(HeaderParam('a', { many: true })).is<string[]>(),
  of(HeaderParam('a', { many: true, default: ['b'] })).is<string[]>(),
  of(Body()).is<unknown>(),
  of(Body({ type: JSON })).is<unknown>(),
  of(Body({ type: Object })).is<unknown>(),
  of(Body({ type: Buffer })).is<Buffer>(),
  of(Body({ type: XmlElement })).is<XmlElement>(),
  of(Body({ type: URLSearchParams })).is<URLSearchParams>(),
  of(Body({ type: xs.element('count', xs.int) })).is<number>(),
  of(Body({ schema: Book, required: false })).is<{ title: string } | undefined>(),
  of(Multipart()).is<Attachment[]>(),
  of(Multipart('a')).is<unknown>(),
  of(Multipart('a', { streaming: true })).is<Attachment>(),
  of(Multipart('a', { type: String, many: true })).is<string[]>(),
  of(Multipart('a', { type: String, required: false })).is<string | undefined>(),
  of(ExchangeParam()).is<Exchange>(),
];

// @ts-expect-error there is no such option
QueryParam('a', { type: Number, defualt: 1 });

export class Resource {
  // @ts-expect-error the id is a bigint
  @Params(PathParam('id', { type: BigInt }))
  wrongType(id: number) {
    return id;
  }

  // @ts-expect-error the word may be missing
  @Params(QueryParam('word'))
  mayBeMissing(word: string) {
    return word;
  }

  // @ts-expect-error the second parameter is not declared
  @Params(PathParam('id'))
  undeclared(id: string, other: string) {
    return id + other;
  }

  // @ts-expect-error a field is no method
  @Get()
  field = () => 1;
}
