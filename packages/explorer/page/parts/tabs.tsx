import type { ComponentChildren, JSX } from 'preact';
import { useId, useState } from 'preact/hooks';

/** A tab, whose content is made only while it is open. */
export interface Tab {
  readonly title: string;
  readonly count?: number;
  content(): ComponentChildren;
}

/** Tabs that the arrow keys, Home and End move between. */
export function Tabs({ label, tabs }: { label: string; tabs: readonly Tab[] }): JSX.Element {
  const [title, setTitle] = useState('');
  const id = useId();
  const open = Math.max(
    0,
    tabs.findIndex((tab) => tab.title === title),
  );
  const onKeyDown = (event: KeyboardEvent): void => {
    const moves: Partial<Record<string, number>> = {
      ArrowLeft: open - 1,
      ArrowRight: open + 1,
      Home: 0,
      End: -1,
    };
    const move = moves[event.key];
    if (move === undefined) return;
    event.preventDefault();
    const next = (move + tabs.length) % tabs.length;
    setTitle(tabs[next]?.title ?? '');
    document.getElementById(`${id}-${next}`)?.focus();
  };
  return (
    <>
      <div class="tabs" role="tablist" aria-label={label} onKeyDown={onKeyDown}>
        {tabs.map((tab, place) => (
          <button
            key={tab.title}
            id={`${id}-${place}`}
            role="tab"
            aria-selected={place === open}
            aria-controls={id}
            tabIndex={place === open ? 0 : -1}
            onClick={() => setTitle(tab.title)}
          >
            {tab.title}
            {tab.count ? <span class="count">{tab.count}</span> : undefined}
          </button>
        ))}
      </div>
      <div id={id} class="panel" role="tabpanel" aria-labelledby={`${id}-${open}`}>
        {tabs[open]?.content()}
      </div>
    </>
  );
}
