// A parameter without `type` or `schema` is a string, whatever TypeScript has been told.
import { isText, type Route } from '../selection/resource.js';

const CONVERTERS = [Number, BigInt, Boolean, Date];

/** Warns of a parameter whose type, where the compiler has recorded it, or whose default is no string. */
export function warnOfUnconverted({ parameters, target, operation }: Route): void {
  const declared: unknown =
    target && Reflect.getMetadata('design:paramtypes', target.class.prototype as object, target.methodName);
  for (const [index, parameter] of parameters.entries()) {
    if (!isText(parameter) || parameter.type || parameter.schema) continue;
    const [fallback] = [parameter.default].flat();
    const seen: unknown[] = [Array.isArray(declared) && declared[index], fallback?.constructor];
    const wanted = CONVERTERS.find((converter) => seen.includes(converter))?.name;
    if (wanted === undefined) continue;
    const method = [target?.class.name, operation.name].filter(Boolean).join('.');
    process.emitWarning(
      `The ${parameter.source} parameter "${parameter.name}" of ${method} gets a string, and seems to want a ${wanted}. Give it { type: ${wanted} }`,
      { code: 'PHASEWIRE_UNCONVERTED_PARAMETER' },
    );
  }
}
