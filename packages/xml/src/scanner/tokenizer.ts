import { type Limits, PhasewireError } from '@phasewire/core';
import { type MemoryMeter, shortName } from '@phasewire/core/internal';
import type { XmlEvent } from '../read/events.js';
import type { NamespaceScope } from '../namespace-scope.js';
import {
  bytesOf,
  CARRIAGE_RETURN,
  EXCLAMATION,
  GREATER,
  isSpace,
  LESS,
  LINE_FEED,
  QUESTION,
  SLASH,
  startsWith,
  tableOf,
} from './bytes.js';
import { passCharacters, passOne } from './characters.js';
import { readDeclaration } from './declaration.js';
import { skipDoctype } from './doctype.js';
import { Input, STARVED } from './input.js';
import { afterNameCharacters, type Name, readName } from './names.js';
import { readComment, readInstruction } from './notes.js';
import { OpenElements } from './open-elements.js';
import { StartTagReader } from './start-tag.js';
import { endsCdata, readCdata, readText } from './text.js';

/** What one document is scanned with. */
export interface ScanSettings {
  readonly limits: Limits;
  readonly skipsDoctype: boolean;
  readonly scope: NamespaceScope;
  readonly meter: MemoryMeter;
}

/** Where in a document the next token is. */
type State = 'blank' | 'first-markup' | 'outside-root' | 'content' | 'cdata' | 'empty-element' | 'done';

const BYTE_ORDER_MARK = bytesOf('\ufeff');
const [COMMENT, CDATA, DOCTYPE] = [bytesOf('<!--'), bytesOf('<![CDATA['), bytesOf('<!DOCTYPE')];
const IN_STRAY_TEXT = tableOf('<&');
const OUTSIDE_ROOT = 'there is text outside the root element';

/** The grammar of a document. It reads one token at a time, and changes nothing if the bytes end inside it. */
export class Tokenizer {
  state: State = 'blank';
  /** Whether the last piece of text goes on in the next. */
  isTextPartial = false;
  readonly input: Input;
  readonly open: OpenElements;
  readonly #tags: StartTagReader;
  #hasDoctype = false;

  constructor(private readonly settings: ScanSettings) {
    this.input = new Input(settings.meter, () => this.#describeEnd());
    this.open = new OpenElements(settings.scope, settings.limits);
    this.#tags = new StartTagReader(this.input, settings.limits);
  }

  /** Reads a token, and gives its event if it has one. */
  read(keepsNotes: boolean): XmlEvent | undefined {
    switch (this.state) {
      case 'content':
        return this.input.byteAt(this.input.position) === LESS
          ? this.#readMarkup(keepsNotes)
          : this.#readText();
      case 'empty-element':
        return this.close();
      case 'cdata':
        return this.#readCdata();
      case 'blank':
        this.#passBlanks();
        return undefined;
      default:
        return this.#readOutsideRoot(keepsNotes);
    }
  }

  /** Ends the innermost element. */
  close(): null {
    this.open.pop();
    this.state = this.open.depth > 0 ? 'content' : 'outside-root';
    return null;
  }

  /** Partners put blank lines before the declaration, which XML forbids and whose meaning is certain. */
  #passBlanks(): void {
    const { input } = this;
    const { bytes } = input;
    let at = input.position;
    let lines = 0;
    while (at < bytes.length) {
      if (bytes[at] === LINE_FEED) lines++;
      if (isSpace(bytes[at] ?? 0)) at++;
      else if (startsWith(bytes, at, BYTE_ORDER_MARK)) at += BYTE_ORDER_MARK.length;
      else break;
    }
    input.lines.startAt((input.position = at), lines);
    if (at < bytes.length) this.state = 'first-markup';
    else {
      throw input.isLast
        ? new PhasewireError('MALFORMED_XML', 'There is no XML: the text is empty')
        : STARVED;
    }
  }

  #readOutsideRoot(keepsNotes: boolean): XmlEvent | undefined {
    const { input } = this;
    input.position = input.afterSpace(input.position);
    if (input.position === input.bytes.length && input.isLast && this.open.count > 0) {
      this.state = 'done';
      return undefined;
    }
    if (input.byteAt(input.position) === LESS) {
      const event = this.#readMarkup(keepsNotes);
      if (this.state === 'first-markup') this.state = 'outside-root';
      return event;
    }
    const end = passCharacters(input, input.position, IN_STRAY_TEXT);
    throw end === input.bytes.length && input.isLast
      ? input.malformedBefore(input.bytes[end - 1] === CARRIAGE_RETURN ? end - 1 : end, OUTSIDE_ROOT)
      : input.malformedAt(end, OUTSIDE_ROOT);
  }

  #readText(): string {
    const text = readText(this.input);
    this.isTextPartial = this.input.bytes[this.input.position] !== LESS;
    return text;
  }

  #readCdata(): string {
    const { input } = this;
    const text = readCdata(input);
    this.isTextPartial = !endsCdata(input, input.position);
    if (this.isTextPartial) return text;
    input.position += ']]>'.length;
    this.state = 'content';
    return text;
  }

  #readMarkup(keepsNotes: boolean): XmlEvent | undefined {
    switch (this.input.byteAt(this.input.position + 1)) {
      case SLASH:
        return this.#readEndTag();
      case EXCLAMATION:
        return this.#readExclamation(keepsNotes);
      case QUESTION:
        return this.#readInstruction(keepsNotes);
      default:
        return this.#readStartTag();
    }
  }

  #readStartTag(): XmlEvent {
    const { input, open } = this;
    const name = this.#nameAt(input.position + 1, 'expected a name after "<". In text, it is written &lt;');
    const afterName = input.position + 1 + name.bytes.length;
    if (open.depth === 0 && open.count > 0) {
      throw input.malformedAt(afterName, 'there is a second root element');
    }
    this.#tags.read(afterName);
    open.push(name);
    const tag = this.#tags.resolve(name, open.scope);
    open.scope = tag.scope;
    this.state = this.#tags.wasEmpty ? 'empty-element' : 'content';
    return tag;
  }

  #readEndTag(): null {
    const { input } = this;
    const start = input.position + '</'.length;
    const name = this.open.innermost;
    if (name?.tags && input.has(input.position, name.tags.end)) {
      input.position += name.tags.end.length;
      return this.close();
    }
    const end =
      name && startsWith(input.bytes, start, name.bytes)
        ? input.afterSpace(start + name.bytes.length)
        : undefined;
    if (end === undefined || input.byteAt(end) !== GREATER) {
      const problem = name
        ? `expected the end tag of ${shortName(name.text)}`
        : 'there is an end tag, but no open element';
      throw input.malformedAt(input.afterSpace(afterNameCharacters(input, start)), problem);
    }
    input.position = end + 1;
    return this.close();
  }

  #readInstruction(keepsNotes: boolean): XmlEvent | undefined {
    const { input } = this;
    const target = this.#nameAt(input.position + '<?'.length, 'an instruction has no target');
    if (this.state !== 'first-markup' || target.text !== 'xml') {
      return readInstruction(input, target, keepsNotes);
    }
    readDeclaration(input);
    return undefined;
  }

  #readExclamation(keepsNotes: boolean): XmlEvent | undefined {
    const { input, open } = this;
    const { bytes, position } = input;
    if (startsWith(bytes, position, COMMENT)) return readComment(input, keepsNotes && open.depth > 0);
    if (startsWith(bytes, position, CDATA)) {
      if (open.depth === 0) throw input.malformedBefore(position + CDATA.length, OUTSIDE_ROOT);
      input.position += CDATA.length;
      this.state = 'cdata';
    } else if (startsWith(bytes, position, DOCTYPE)) this.#readDoctype();
    else throw this.#unknownMarkup();
    return undefined;
  }

  #readDoctype(): void {
    const { input } = this;
    if (this.#hasDoctype || this.open.count > 0) {
      throw input.malformedBefore(
        input.position + DOCTYPE.length,
        'a DOCTYPE must come once, before the root element',
      );
    }
    skipDoctype(input);
    if (!this.settings.skipsDoctype) {
      throw new PhasewireError('DOCTYPE_REFUSED', 'XML with a DOCTYPE is refused');
    }
    this.#hasDoctype = true;
  }

  /** It is known to be none of the three once there are as many characters as the longest has. */
  #unknownMarkup(): Error {
    const { input } = this;
    let end = input.position + '<!'.length;
    for (let units = 0; units < 'DOCTYPE'.length; units++) {
      const start = end;
      end = passOne(input, start);
      if (end - start === 4) units++;
    }
    return input.malformedBefore(end, 'expected a comment, CDATA or a DOCTYPE after "<!"');
  }

  #nameAt(start: number, problem: string): Name {
    const name = readName(this.input, start, this.settings.limits.xmlNameSize);
    if (!name) throw this.input.malformedAt(start, problem);
    return name;
  }

  #describeEnd(): string {
    const { innermost, count } = this.open;
    if (innermost) return `it ends before the end tag of ${shortName(innermost.text)}`;
    return count === 0 ? 'it ends before its root element' : 'it ends inside markup';
  }
}
