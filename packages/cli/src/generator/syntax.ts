/** A string literal. */
export function literal(text: string): string {
  const escaped = JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'");
  return `'${escaped.replaceAll('\u2028', '\\u2028').replaceAll('\u2029', '\\u2029')}'`;
}

/** A template literal, which keeps a document's lines. */
export function template(text: string): string {
  return `\`${text.replace(/\\|`|\$\{/g, '\\$&').replaceAll('\r', '\\r')}\``;
}

/** A property's name, in quotes where it needs them. */
export function propertyName(key: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(key) ? key : literal(key);
}

/** A doc comment with its line end, or nothing. No text can end the comment, or be taken for a directive. */
export function comment(text: string | undefined, margin = ''): string {
  const safe = (text ?? '').replaceAll('*/', '*\\/').replace(/@(?=ts-|jsx|internal)/gi, '\\@ ');
  const lines = safe
    .trim()
    .split(/\r\n?|[\n\u2028\u2029]/)
    .map((line) => line.trim())
    .filter((line, index, all) => line !== '' || all[index - 1] !== '');
  if (lines.join('') === '') return '';
  if (lines.length === 1) return `${margin}/** ${lines.join('')} */\n`;
  return `${margin}/**\n${lines.map((line) => `${margin} * ${line}`.trimEnd()).join('\n')}\n${margin} */\n`;
}
