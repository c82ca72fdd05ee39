import { structuredPatch } from 'diff';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Change } from '../../src/views.js';
import { Coloured } from '../parts/code.js';
import { Empty } from '../parts/notices.js';

/** The lines that an interceptor took away and added, among a few of their neighbours. */
export function Difference({
  title,
  change: { before, after },
}: {
  title: string;
  change: Change;
}): JSX.Element {
  const hunks = useMemo(
    () => (before === undefined || after === undefined ? undefined : hunksOf(before, after)),
    [before, after],
  );
  return (
    <figure class="difference">
      <figcaption>{title}</figcaption>
      {hunks ? (
        <pre class="code" tabIndex={0} role="region" aria-label={title}>
          {hunks.map((lines, place) => [place > 0 && <span class="gap">⋯</span>, ...lines.map(lineOf)])}
        </pre>
      ) : (
        <Empty>The exchange had too many changes to keep this one.</Empty>
      )}
    </figure>
  );
}

function hunksOf(before: string, after: string): string[][] {
  const ended = (text: string): string => text && `${text}\n`;
  const patch = structuredPatch('', '', ended(before), ended(after), '', '', { context: 3, timeout: 500 });
  const marked = (mark: string, text: string): string[] => text.split('\n').map((line) => mark + line);
  return patch?.hunks.map(({ lines }) => lines) ?? [[...marked('-', before), ...marked('+', after)]];
}

function lineOf(line: string): JSX.Element {
  const Tag = line.startsWith('+') ? 'ins' : line.startsWith('-') ? 'del' : 'span';
  return (
    <Tag>
      <b>{line.charAt(0)}</b>
      <Coloured text={line.slice(1)} />
    </Tag>
  );
}
