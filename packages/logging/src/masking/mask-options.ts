import { PhasewireError } from '@phasewire/core';
import { checkOptions } from '@phasewire/core/internal';
import { Masker } from '@phasewire/core/internal-masking';

/** Names whose values never reach the log, beside those that are masked by default. Letter case does not matter. */
export interface MaskOptions {
  /** Local names, under any prefix. */
  readonly elements?: readonly string[] | undefined;
  readonly attributes?: readonly string[] | undefined;
  readonly json?: readonly string[] | undefined;
  /** In forms, queries and matrix parameters alike. */
  readonly fields?: readonly string[] | undefined;
  readonly headers?: readonly string[] | undefined;
}

/** In a path: an index, a slice, a condition, or XPath's `text()`. */
const NO_NAME = /\[[\d*:,-]*\]|\[[^\]]*[=@(][^\]]*\]|\/(\d+|text\(\))(?=\/|$)/g;

/** The masker for the option `mask`. */
export function maskerFor(options: MaskOptions = {}): Masker {
  checkOptions('mask', options, ['elements', 'attributes', 'json', 'fields', 'headers']);
  return new Masker({
    elements: namesIn(options.elements),
    attributes: namesIn(options.attributes),
    json: namesIn(options.json, /(\.\d+)+$/),
    fields: namesIn(options.fields),
    headers: list(options.headers),
  });
}

function list(given: readonly string[] = []): string[] {
  return [given].flat().map((name: unknown) => {
    if (typeof name === 'string' && /[^:}]$/.test(name)) return name.replace(/^\{.*\}/, '');
    throw new PhasewireError(
      'INVALID_OPTION',
      `mask takes lists of names, and "${String(name)}" is not a name`,
    );
  });
}

/**
 * The given names, and for a path the name that it ends in: masking that everywhere hides too much, where the path
 * would hide nothing. A name may have dots or a colon of its own, so each reading counts.
 */
function namesIn(given: readonly string[] | undefined, ownIndex = /$/): string[] {
  const names = list(given).flatMap((path) => {
    const steps = path.replace(NO_NAME, '').replace(ownIndex, '');
    const last = [/[/:@[\]"']/, /[./[\]"']/].map((separator) => steps.split(separator).findLast(Boolean));
    if (last.every((name): name is string => name !== undefined && !name.endsWith('*'))) {
      return [path, ...last];
    }
    throw new PhasewireError('INVALID_OPTION', `mask takes no wildcards, so "${path}" must end in a name`);
  });
  return [...new Set(names)];
}
