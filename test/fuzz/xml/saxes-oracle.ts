// How XML was read in the last release: saxes, with namespaces and limits on top. It shares no code with the xml package.
import { decodeText } from '@phasewire/core/internal';
import { SaxesParser } from 'saxes';
import { outcomeOf } from './outcome.js';

const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';
const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';
const LIMITS = { xmlDepth: 256, xmlAttributes: 500, xmlElements: Infinity };
/** Nothing, or a character that a name may have only further in (XML 1.0, production 4a). */
const CANNOT_START_NAME = /^[\u0300-\u036f0-9.\xb7\u203f\u2040-]?$/;

const refusal = (code, message) => Object.assign(new Error(message), { code });
const isDeclaration = ({ name }) => name === 'xmlns' || name.startsWith('xmlns:');

class Oracle extends SaxesParser {
  events = [];
  #scopes = [new Map(Object.entries({ '': '', xml: XML_NAMESPACE }))];
  #attributes = [];
  #elements = 0;
  #limits;

  constructor({ doctype, limits }) {
    super({ defaultXMLVersion: '1.0', forceXMLVersion: true });
    this.#limits = { ...LIMITS, ...limits };
    const inRoot = (event) => this.#scopes.length > 1 && this.events.push(event);
    this.on('text', inRoot);
    this.on('cdata', inRoot);
    this.on('comment', (content) => inRoot({ kind: 'comment', content }));
    this.on('processinginstruction', ({ target, body }) => {
      this.events.push({ kind: 'instruction', content: body === '' ? target : `${target} ${body}` });
    });
    this.on('attribute', (attribute) => this.#check('xmlAttributes', this.#attributes.push(attribute)));
    this.on('opentag', ({ name }) => this.events.push(this.#open(name, this.#attributes.splice(0))));
    this.on('closetag', () => {
      this.#scopes.pop();
      this.events.push(null);
    });
    this.on('doctype', () => {
      if (doctype !== 'skip') throw refusal('DOCTYPE_REFUSED', 'XML with a DOCTYPE is refused');
    });
  }

  makeError(problem) {
    return refusal(
      'MALFORMED_XML',
      `The XML is malformed at line ${this.line}, column ${this.column}: ${problem}`,
    );
  }

  #check(limit, count) {
    if (count > this.#limits[limit]) throw refusal('LIMIT_EXCEEDED', `limits.${limit} is exceeded`);
  }

  #open(name, all) {
    this.#check('xmlDepth', this.#scopes.length);
    this.#check('xmlElements', ++this.#elements);
    const parts = this.#split(name);
    const declared = new Map(all.filter(isDeclaration).map((one) => this.#declaration(one)));
    this.#scopes.push(new Map([...this.#scopes.at(-1), ...declared]));
    const attributes = all.filter((one) => !isDeclaration(one)).map((one) => this.#attribute(one));
    if (new Set(attributes.map(({ namespace, local }) => `${local} ${namespace}`)).size < attributes.length) {
      this.fail('an attribute appears twice, under two prefixes');
    }
    const namespace = this.#namespaceOf(parts.prefix);
    const declarations = declared.size > 0 ? declared : undefined;
    return { kind: 'element', namespace, ...parts, attributes, declarations, line: this.line };
  }

  #declaration({ name, value }) {
    const prefix = name === 'xmlns' ? '' : this.#split(name).local;
    const isReserved =
      prefix === 'xmlns' || value === XMLNS_NAMESPACE || (prefix === 'xml') !== (value === XML_NAMESPACE);
    if (isReserved || (prefix !== '' && value === '')) this.fail(`a declaration is not allowed: ${name}`);
    return [prefix, value];
  }

  #attribute({ name, value }) {
    const { prefix, local } = this.#split(name);
    return { namespace: prefix === '' ? '' : this.#namespaceOf(prefix), prefix, local, value };
  }

  #split(name) {
    const [prefix, local, ...more] = name.split(':');
    if (local === undefined) return { prefix: '', local: name };
    if (prefix === '' || more.length > 0 || CANNOT_START_NAME.test(local.charAt(0))) {
      this.fail(`a name is not qualified: ${name}`);
    }
    return { prefix, local };
  }

  #namespaceOf(prefix) {
    return this.#scopes.at(-1).get(prefix) ?? this.fail(`a prefix is not declared: ${prefix}`);
  }
}

/** XML 1.0, appendix F. A declaration that reads as ASCII is not wide, whatever it says. */
function charsetIn(bytes) {
  if (bytes[0] === 0) return bytes[1] === 0 ? 'UTF-32BE' : 'UTF-16BE';
  if (bytes[1] === 0) return bytes[2] === 0 ? 'UTF-32LE' : 'UTF-16LE';
  const declared = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]+)["']/.exec(
    bytes.toString('latin1', 0, 1024),
  )?.[1];
  return /^(utf-?(16|32)|unicode|ucs)/i.test(declared ?? '') ? undefined : declared;
}

function saxesEvents(source, options) {
  const text = typeof source === 'string' ? source : decodeText(source, charsetIn(source));
  const start = text.search(/[^ \t\r\n\ufeff]/);
  if (start < 0) throw refusal('MALFORMED_XML', 'There is no XML: the text is empty');
  if (!text.isWellFormed()) throw refusal('MALFORMED_XML', 'The XML holds half of a surrogate pair');
  const oracle = new Oracle(options);
  oracle.line += text.slice(0, start).split('\n').length - 1;
  oracle.write(text.slice(start)).close();
  return oracle.events;
}

/** The outcome that our reader is to have for a string or a Buffer. Of the options, `doctype` and `limits` count. */
export const saxesOutcome = (source, options = {}) => outcomeOf(() => saxesEvents(source, options));
