import type { Limits } from '@phasewire/core';
import { limitExceeded } from '@phasewire/core/internal';
import type { NamespaceScope } from '../namespace-scope.js';
import type { Name } from './names.js';

/** The elements that have started and not ended, held to the limits on their depth and their number. */
export class OpenElements {
  depth = 0;
  /** How many have started so far. */
  count = 0;
  innermost: Name | undefined;
  // What was in force outside each open element: the first `depth` of each.
  readonly #outerNames: (Name | undefined)[] = [];
  readonly #outerScopes: NamespaceScope[] = [];

  constructor(
    public scope: NamespaceScope,
    private readonly limits: Limits,
  ) {}

  push(name: Name): void {
    const { xmlDepth, xmlElements } = this.limits;
    if (this.depth >= xmlDepth) throw limitExceeded('The depth of the XML', 'xmlDepth', xmlDepth);
    if (++this.count > xmlElements) {
      throw limitExceeded('The number of XML elements', 'xmlElements', xmlElements);
    }
    this.#outerNames[this.depth] = this.innermost;
    this.#outerScopes[this.depth++] = this.scope;
    this.innermost = name;
  }

  pop(): void {
    this.innermost = this.#outerNames[--this.depth];
    this.scope = this.#outerScopes[this.depth] ?? this.scope;
  }
}
