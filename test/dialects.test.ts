// Decorators mean the same in TypeScript's standard dialect and with experimentalDecorators, whoever compiles them.
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { transformSync } from 'esbuild';
import { ROOT, typeErrors, typescript } from './support/compile.js';
import { failureOf } from './support/index.js';

const PROGRAM = join(ROOT, 'test/types/dialects.ts');
const COMPILERS = {
  tsc: (source, experimentalDecorators) =>
    typescript().transpileModule(source, {
      compilerOptions: { experimentalDecorators, target: 'es2022', module: 'es2022' },
    }).outputText,
  'esbuild, minifying': (source, experimentalDecorators) =>
    transformSync(source, {
      loader: 'ts',
      format: 'esm',
      target: 'es2022',
      minify: true,
      tsconfigRaw: { compilerOptions: { experimentalDecorators } },
    }).code,
};
const PREAMBLE = `
  import { Bus, defineDecorator, publish } from '@phasewire/core';
  import { Body, Get, Params, Path } from '@phasewire/rest';
  import { WebMethod } from '@phasewire/soap';
  const Role = defineDecorator((role) => role);`;

const REFUSED_IN_BOTH = [
  ['class A { @Role("a") static list() {} }', 'The static member list'],
  ['class A { @WebMethod() static list() {} }', 'The static member list'],
  ['class A { @WebMethod() list = () => 1 }', 'The field list'],
  ['class A { @Get() list = () => 1 }', 'The field list'],
  ['class A { @Get() get list() { return 1 } }', 'list cannot have this decorator'],
  ['class A { @Get() [Symbol.iterator]() {} }', 'The symbol Symbol(Symbol.iterator)'],
  ['@Get() class A {}', 'goes on a method'],
  ['class A { @Body() list() {} }', 'list it in @Params()'],
  ['class A { @Params(Body) list() {} }', 'Item 1 of @Params'],
  ...['Role', 'WebMethod', 'Get', 'Path', 'Params'].map((name) => [
    `class A { @${name} list() {} }`,
    'parentheses',
  ]),
  [
    '@Path("/") class A { @Get() @Params(Body()) @Params() list() {} } await publish(new Bus(), new A())',
    'list declares its parameters twice',
  ],
  [
    '@Path("/") class A { @Get() @Params(Body()) list(a, b) {} } await publish(new Bus(), new A())',
    'Parameter 2 of',
  ],
];
const REFUSED = {
  standard: [
    ['class A { @Role("a") #list() {} }', 'The private method #'],
    ['class A { @Role("a") list = 1 }', 'The field list'],
    ['@Role class A {}', 'parentheses'],
  ],
  legacy: [
    [
      '@Path("/") class A { @Get() @Params(Body()) list(@Body() a) {} } await publish(new Bus(), new A())',
      'list declares its parameters twice',
    ],
  ],
};

for (const dialect of ['standard', 'legacy']) {
  describe(`${dialect} decorators`, () => {
    const experimentalDecorators = dialect === 'legacy';
    let folder;
    let count = 0;

    before(() => {
      folder = mkdtempSync(join(tmpdir(), 'phasewire-dialects-'));
      symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
    });
    after(() => rmSync(folder, { recursive: true }));

    it('accept methods that agree with what is declared, and no others', () => {
      const files = ['dialects', 'params', 'services'].map((name) => join(ROOT, `test/types/${name}.ts`));
      // types.test.ts has the services in the legacy dialect.
      const unchecked = experimentalDecorators ? files.slice(0, 2) : files;
      expect(typeErrors(unchecked, { experimentalDecorators })).to.equal('');
    }).timeout(120_000);

    for (const [compiler, compile] of Object.entries(COMPILERS)) {
      const load = (source) => {
        const file = join(folder, `${count++}.mjs`);
        writeFileSync(file, compile(source, experimentalDecorators));
        return import(pathToFileURL(file).href);
      };

      it(`hold through subclasses and wrappers, in their order, from ${compiler}`, async () => {
        const { observe } = await load(readFileSync(PROGRAM, 'utf8'));
        expect(await observe()).to.eql({
          paths: ['/Bell', '/Desk', '/Office', '/atlases', '/books', '/raw'],
          inherited: ['Ada, second', 'class', 'base method'],
          ofClass: ['class', 'class'],
          overridden: ['Ada, override', 'base method', 'override'],
          order: [
            ['first', 'second'],
            ['first', 'second'],
            ['first', 'second', 'override'],
          ],
          read: [9, 'GET'],
          counted: '<count>3</count>',
          reports: [400, 'atlases'],
          unguarded: 'INVALID_DECORATOR',
        });
      });

      it(`are refused by name where they cannot work, from ${compiler}`, async () => {
        for (const [source, message] of [...REFUSED_IN_BOTH, ...REFUSED[dialect]]) {
          const error = await failureOf(load(`${PREAMBLE} ${source}`));
          expect(error.message, source).to.include(message);
          expect(error.code, source).to.equal('INVALID_DECORATOR');
        }
      });
    }
  });
}
