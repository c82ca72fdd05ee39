import type { JSX } from 'preact';
import { useState } from 'preact/hooks';

/** A button that copies a text, and says whether it could. */
export function Copy({
  label,
  get,
}: {
  label: string;
  get: (use: (text: string) => Promise<void>) => Promise<void>;
}): JSX.Element {
  const [news, setNews] = useState('');
  const copy = async (text: string): Promise<void> => {
    setNews(
      await navigator.clipboard.writeText(text).then(
        () => 'Copied',
        () => 'The browser refused',
      ),
    );
    setTimeout(() => setNews(''), 2000);
  };
  return (
    <button aria-live="polite" onClick={() => void get(copy)}>
      {news || label}
    </button>
  );
}
