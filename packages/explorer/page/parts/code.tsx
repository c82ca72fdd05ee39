import type { JSX } from 'preact';

/** The names of tags, and the keys of JSON, of values and of headers. */
const NAME = /(<\/?[\w:.-]+|^[ \t]*"?[\w$.-]+"?(?=:))/m;
/** Longer text is shown without colours, which would make it slow. */
const LONGEST_COLOURED = 100_000;
const DEEPEST_HANG = 20;

/** Text with its names set off. It only ever becomes text nodes. */
export function Coloured({ text }: { text: string }): JSX.Element {
  const pieces = text.length > LONGEST_COLOURED ? [text] : text.split(NAME);
  return <>{pieces.map((piece, place) => (place % 2 === 1 ? <span class="name">{piece}</span> : piece))}</>;
}

/** A block of XML, JSON or headers, which the keyboard can scroll. */
export function Code({ text, label }: { text: string; label: string }): JSX.Element {
  return (
    <pre class="code" tabIndex={0} role="region" aria-label={label}>
      {text.length > LONGEST_COLOURED ? text : text.split(/(?<=\n)/).map((line) => <Line text={line} />)}
    </pre>
  );
}

/** A line that is too long goes on under its own start, so that the indentation still shows the structure. */
function Line({ text }: { text: string }): JSX.Element {
  const hang = Math.min(text.search(/[^ ]|$/) + 2, DEEPEST_HANG);
  return (
    <span class="hanging" style={{ paddingLeft: `${hang}ch`, textIndent: `-${hang}ch` }}>
      <Coloured text={text} />
    </span>
  );
}
