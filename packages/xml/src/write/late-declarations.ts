import { escapeAttribute } from './escape.js';
import { intern } from '../read/interning.js';
import type { Utf8Builder } from './utf8-builder.js';

interface Declaration {
  readonly namespace: string;
  readonly prefix: string;
  /** That of the element which has it, once it has been written. */
  depth: number | undefined;
}

/** The namespaces that a writer meets after its outermost start tag has left. Each is declared on the element that needs it. */
export class LateDeclarations {
  /** Those in scope, the innermost last. */
  readonly #declarations: Declaration[] = [];

  /** Whether a prefix has been chosen, and needs a start tag to be declared on. */
  isWaiting = false;

  prefixOf(namespace: string): string {
    const known = this.#declarations.find((declaration) => declaration.namespace === namespace);
    if (known) return known.prefix;
    // The outermost element has none of this form.
    const prefix = intern(`n${this.#declarations.length + 1}`);
    this.#declarations.push({ namespace, prefix, depth: undefined });
    this.isWaiting = true;
    return prefix;
  }

  /** Adds those that wait to the start tag that is open. */
  declare(output: Utf8Builder, depth: number): void {
    if (!this.isWaiting) return;
    this.isWaiting = false;
    for (const declaration of this.#declarations) {
      if (declaration.depth !== undefined) continue;
      declaration.depth = depth;
      output.addText(` xmlns:${declaration.prefix}="${escapeAttribute(declaration.namespace)}"`);
    }
  }

  /** Forgets those of an element that ends. */
  leave(depth: number): void {
    const declarations = this.#declarations;
    while (declarations.length > 0 && declarations.at(-1)?.depth === depth) declarations.pop();
  }
}
