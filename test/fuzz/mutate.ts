// Small changes to a valid input. `choices` comes from `seededChoices`, and `tokens` are words of the input's format.
import { parseXml, XmlElement } from '@phasewire/xml';

/** What is awkward in any format. */
const AWKWARD = [
  ...['', ' ', '0', '-1', '1.5', '1e400', '4294967296', '9'.repeat(30), 'NaN'],
  ...['__proto__', 'constructor', 'toString', '%', '%E0%A4', '\\', '"', ':', '#', 'é'],
];

const TEXT_CHANGES = {
  flip: ({ before, rest, below }) =>
    before + String.fromCharCode(rest.charCodeAt(0) ^ (1 << below(8))) + rest.slice(1),
  delete: ({ before, after }) => before + after,
  truncate: ({ before }) => before,
  duplicate: ({ before, span, after, pick }) => before + span.repeat(pick([2, 2, 3, 400])) + after,
  splice: ({ before, rest, below }) => before + (before + rest).slice(below(before.length + rest.length + 1)),
  insert: ({ before, rest, token }) => before + token + rest,
  replace: ({ before, after, token }) => before + token + after,
  replaceWord: ({ before, rest, token }) => before + rest.replace(/[\w.]+/, () => token),
};

/** Text with one to three changes. Latin-1 text stays so, if the tokens are, and can stand for bytes. */
export function mutateText(text, choices, tokens = []) {
  const { below, pick } = choices;
  for (let left = pick([1, 1, 2, 3]); left > 0; left--) {
    const start = below(text.length + 1);
    const end = start + 1 + below(pick([1, 4, 30]));
    text = pick(Object.values(TEXT_CHANGES))({
      ...choices,
      before: text.slice(0, start),
      span: text.slice(start, end),
      after: text.slice(end),
      rest: text.slice(start),
      token: pick(tokens.length > 0 && below(4) > 0 ? tokens : AWKWARD),
    });
  }
  return text;
}

const nameOf = ({ namespace, local }) => (namespace ? `{${namespace}}${local}` : local);
const labelOf = (element) =>
  element.attributes.find(({ local }) => local === 'name' || local === 'Id')?.value;
const isReference = ({ local, value }) =>
  local === 'URI' || (/^\w+:\w+(\[\])?$/.test(value) && !value.startsWith('urn:'));
const ancestry = (element) => (element ? [element, ...ancestry(element.parent)] : []);

/** Makes a reference of `from` name `to`. A qualified name gets the prefix that the target namespace has. */
function point(from, to) {
  const reference = from.attributes.find(isReference);
  if (!reference || !to) return;
  const namespace = ancestry(to)
    .map((element) => element.attribute('targetNamespace'))
    .find(Boolean);
  const start = namespace ? `${from.prefixFor(namespace)}:` : '#';
  from.setAttribute(nameOf(reference), start + labelOf(to));
}

const TREE_CHANGES = {
  drop: ({ element }) => element.remove(),
  empty: ({ element }) => element.replaceChildren(),
  unwrap: ({ element }) => element.replaceWith(...element.nodes),
  duplicate: ({ element }) => element.after(element.clone()),
  copy: ({ element, other }) => other.append(element.clone()),
  move: ({ element, other }) => ancestry(other).includes(element) || other.before(element),
  rename({ element, other }) {
    const { namespace, local, prefix } = other;
    const renamed = XmlElement.fromTag({ ...element, namespace, local, prefix });
    element.replaceWith(renamed.append(...element.nodes));
  },
  dropAttribute: ({ element, attribute }) => attribute && element.setAttribute(nameOf(attribute), undefined),
  copyAttribute: ({ other, attribute }) =>
    attribute && other.setAttribute(nameOf(attribute), attribute.value),
  swapValues({ element, attribute, all, pick }) {
    if (!attribute) return;
    const name = nameOf(attribute);
    const other = pick(all.filter((candidate) => candidate.attribute(name) !== undefined));
    element.setAttribute(name, other.attribute(name));
    other.setAttribute(name, attribute.value);
  },
  replaceValue: ({ element, attribute, pick, tokens }) =>
    attribute && element.setAttribute(nameOf(attribute), pick(pick([tokens, AWKWARD]))),
  changeValue: ({ element, attribute, change }) =>
    attribute && element.setAttribute(nameOf(attribute), change(attribute.value)),
  changeNumber({ all, pick }) {
    const hasNumber = ({ local, value }) => /Occurs|value/.test(local) && /\d/.test(value);
    const element = pick(all.filter(({ attributes }) => attributes.some(hasNumber)));
    if (!element) return;
    const { local, value } = element.attributes.find(hasNumber);
    element.setAttribute(local, value.replace(/\d+/, pick(['0', '3', '4294967296', '9'.repeat(30)])));
  },
  changeText({ all, pick, change }) {
    const leaf = pick(all.filter((element) => !element.child() && element.text !== ''));
    if (leaf) leaf.text = change(leaf.text);
  },
  changeBytes({ all, pick, choices }) {
    const leaf = pick(all.filter((element) => !element.child() && /^[\w+/=]{20,}$/.test(element.text)));
    if (!leaf) return;
    const bytes = mutateText(Buffer.from(leaf.text, 'base64').toString('latin1'), choices);
    leaf.text = Buffer.from(bytes, 'latin1').toString('base64');
  },
  pointAnywhere({ referring, all, pick }) {
    if (referring.length > 0) point(pick(referring), pick(all.filter(labelOf)));
  },
  pointAtItself({ referring, pick }) {
    const from = pick(referring);
    if (from) point(from, pick(ancestry(from).filter(labelOf)));
  },
  pointAtEachOther({ referring, pick }) {
    const first = pick(referring);
    if (!first) return;
    const second = pick(referring.filter(({ local }) => local === first.local));
    point(first, ancestry(second).find(labelOf));
    point(second, ancestry(first).find(labelOf));
  },
};

/** A document with one to three changes to its tree or, now and then, to its text. */
export function mutateXml(text, choices, tokens) {
  const { below, pick } = choices;
  if (below(10) === 0) return mutateText(text, choices, tokens);
  const change = (value) => mutateText(value, choices, tokens).replace(/[\p{Cc}\p{Cs}]/gu, ' ');
  const root = parseXml(text);
  for (let left = pick([1, 1, 2, 3]); left > 0 && root.child(); left--) {
    const all = root.findAll();
    const element = pick(all);
    pick(Object.values(TREE_CHANGES))({
      all,
      element,
      other: pick(all),
      attribute: pick(element.attributes),
      referring: all.filter(({ attributes }) => attributes.some(isReference)),
      pick,
      choices,
      tokens,
      change,
    });
  }
  return root.toString();
}
