import type { Facets } from '../model.js';
import { type Budget, LONG_TEXT } from './budget.js';
import { type Conversion, Refusal } from './conversion.js';
import type { Facet } from './facet-check.js';
import type { TextCodec } from './text-codec.js';
import { collapseSpace, normalizeOnce, replaceSpace, weighCopy } from './white-space.js';

type WhiteSpace = NonNullable<Facets['whiteSpace']>;
type Scale = NonNullable<TextCodec['weigh']>;

const NORMALIZERS = { preserve: undefined, replace: replaceSpace, collapse: collapseSpace };

/** What it costs to ask a facet, beside what the facet itself spends. */
const FACET_COST = 15;

/** With more facets than this, a short value can take long. */
const FEW_FACETS = 8;

/** What a line of restrictions comes to. One codec applies it all, however long the line is. */
export class Line {
  /** The type at which the line starts. */
  readonly root: Conversion;
  readonly hasPatterns: boolean;
  readonly isSlow: boolean;
  readonly weigh: Scale | undefined;
  readonly #before: Line | undefined;
  readonly #ownFacets: readonly Facet[];
  readonly #facetCount: number;
  readonly #needsText: boolean;
  readonly #maxLength: number;
  readonly #normalizer: ((text: string) => string) | undefined;
  readonly #isName: boolean;
  #facets: readonly Facet[] | undefined;

  /** Adds a step to a line, or to the type that starts one. */
  constructor(base: Line | Conversion, facets: readonly Facet[], whiteSpace: WhiteSpace, isName: boolean) {
    const before = base instanceof Line ? base : undefined;
    const inherited = before ? before.#normalizer : undefined;
    this.root = base instanceof Line ? base.root : base;
    this.#before = before;
    this.#ownFacets = facets;
    this.#isName = isName;
    this.#normalizer = inherited === collapseSpace ? inherited : (NORMALIZERS[whiteSpace] ?? inherited);
    this.#facetCount = facets.length + (before ? before.#facetCount : 0);
    this.#needsText = facets.some(({ needsText }) => needsText) || (before ? before.#needsText : false);
    this.#maxLength = Math.min(
      before ? before.#maxLength : Infinity,
      ...facets.map(({ maxLength }) => maxLength ?? Infinity),
    );
    this.hasPatterns = facets.some(({ patterns }) => patterns) || before?.hasPatterns === true;
    this.isSlow = this.root.isSlow === true || this.hasPatterns || this.#facetCount > FEW_FACETS;
    const copies =
      this.#normalizer !== undefined || (this.#needsText && (this.root.valueType ?? 'object') === 'object');
    this.weigh = copies ? withCopy(this.root.weigh) : this.root.weigh;
  }

  /** The facets of all steps, with the patterns last because they cost the most. */
  get facets(): readonly Facet[] {
    if (this.#facets) return this.#facets;
    const steps = [this.#ownFacets];
    for (let step = this.#before; step; step = step.#before) steps.push(step.#ownFacets);
    const all = steps.reverse().flat();
    return (this.#facets = [
      ...all.filter(({ patterns }) => !patterns),
      ...all.filter(({ patterns }) => patterns),
    ]);
  }

  /** Applies `whiteSpace`. */
  normalize(text: string, budget: Budget): string {
    return this.#normalizer ? normalizeOnce(this.#normalizer, text, budget) : text;
  }

  /** Refuses a list that has too many items, before any of them is read. */
  refuseItems(text: string, budget: Budget): Refusal | undefined {
    const { countItems } = this.root;
    if (!countItems || text.length <= 2 * this.#maxLength) return undefined;
    const count =
      text.length < LONG_TEXT ? countItems(text) : budget.once(countItems, text, () => countItems(text));
    const { lengthError } = this.facets.find(({ maxLength = Infinity }) => count > maxLength) ?? {};
    return lengthError && new Refusal(() => lengthError(count));
  }

  /** Refuses a value that breaks a facet. `text` is what it was read from. */
  refuse(value: unknown, text: string, budget: Budget): Refusal | undefined {
    const written = this.#needsText ? this.#written(value, text, budget) : '';
    budget.spend(FACET_COST * this.#facetCount);
    for (const facet of this.facets) {
      if (!facet.holds(value, written, budget)) return this.#refusal(facet, value, text, budget);
    }
    return undefined;
  }

  #refusal(facet: Facet, value: unknown, text: string, budget: Budget): Refusal {
    return new Refusal(() => facet.error(value, this.#written(value, text, budget)));
  }

  #written(value: unknown, text: string, budget: Budget): string {
    return typeof value === 'string' && !this.#isName ? value : normalizeOnce(collapseSpace, text, budget);
  }
}

const scalesWithCopy = new WeakMap<Scale, Scale>([[weighCopy, weighCopy]]);

/** Lines of one root get the same function, by which a union knows to weigh them once. */
function withCopy(weigh: Scale = weighCopy): Scale {
  const scale = scalesWithCopy.get(weigh) ?? ((text, scope) => weigh(text, scope) + weighCopy(text));
  scalesWithCopy.set(weigh, scale);
  return scale;
}
