import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Overview, PortView } from '../../src/views.js';
import { linkTo } from '../location.js';
import { Empty } from '../parts/notices.js';
import { Operation } from './operation.js';

/** A list of thousands would make each key slow, so it grows by this many. */
const PAGE = 100;

/** The list of operations, beside the one that is open. */
export function Operations({
  overview,
  port,
  open,
}: {
  overview: Overview;
  port: number;
  open: string | null;
}): JSX.Element {
  const { ports, warnings } = overview;
  const view = ports[port];
  const choose = (next: number): void => {
    const isThereToo = ports[next]?.operations.some(({ name }) => name === open);
    location.hash = linkTo({ port: next, ...(isThereToo && open !== null && { operation: open }) });
  };
  return (
    <div class="columns">
      <aside aria-label="Operations">
        <label class="field">
          Service and port
          <select value={port} onChange={({ currentTarget }) => choose(Number(currentTarget.value))}>
            {ports.map(({ label }, place) => (
              <option key={place} value={place}>
                {label}
              </option>
            ))}
          </select>
        </label>
        {view && <OperationList view={view} port={port} open={open} />}
      </aside>
      <main>
        {view && open !== null ? (
          <Operation key={`${port} ${open}`} port={port} view={view} name={open} />
        ) : (
          <>
            <Empty>Choose an operation to see its shapes and to call it.</Empty>
            {warnings.length > 0 && (
              <details class="notice">
                <summary>Warnings about the WSDL ({warnings.length})</summary>
                <ul>
                  {warnings.map((warning) => (
                    <li key={warning}>{warning}</li>
                  ))}
                </ul>
              </details>
            )}
          </>
        )}
      </main>
    </div>
  );
}

function OperationList({
  view,
  port,
  open,
}: {
  view: PortView;
  port: number;
  open: string | null;
}): JSX.Element {
  const [query, setQuery] = useState('');
  const [most, setMost] = useState(PAGE);
  const count = view.operations.length;
  const found = useMemo(() => matching(view.operations, query), [view, query]);
  const onKeyDown = ({ key }: KeyboardEvent): void => {
    if (key === 'Enter' && found[0]) location.hash = linkTo({ port, operation: found[0].name });
  };
  return (
    <>
      <input
        type="search"
        aria-label="Search the operations"
        placeholder={count === 1 ? 'Search' : `Search ${count.toLocaleString('en')} operations`}
        value={query}
        onKeyDown={onKeyDown}
        onInput={({ currentTarget }) => setQuery(currentTarget.value)}
      />
      <ul class="list">
        {found.slice(0, most).map(({ name, summary }) => (
          <li key={name}>
            <a href={linkTo({ port, operation: name })} aria-current={name === open && 'page'}>
              <span>{name}</span>
              {summary && <small>{summary}</small>}
            </a>
          </li>
        ))}
        {found.length > most && (
          <li>
            <button class="quiet" onClick={() => setMost(most + 5 * PAGE)}>
              Show more of the other {(found.length - most).toLocaleString('en')}
            </button>
          </li>
        )}
      </ul>
      {found.length === 0 && <Empty>No operation matches.</Empty>}
    </>
  );
}

/** Those whose name or documentation has every word. The closest names come first. */
function matching(operations: PortView['operations'], query: string): PortView['operations'] {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const has = (text: string): boolean => words.every((word) => text.toLowerCase().includes(word));
  const rank = (name: string): number => (name.toLowerCase() === words.join('') ? 0 : has(name) ? 1 : 2);
  return operations
    .filter(({ name, summary }) => has(`${name} ${summary}`))
    .sort((one, other) => rank(one.name) - rank(other.name));
}
