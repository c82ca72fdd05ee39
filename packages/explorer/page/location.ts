// What is open stands in the URL's fragment, so that links, Back and reloading work.
import { useEffect, useState } from 'preact/hooks';

/** The link to a place in the page. */
export function linkTo(place: Record<string, string | number>): string {
  return `#${new URLSearchParams(Object.entries(place).map(([name, value]) => [name, String(value)])).toString()}`;
}

/** The place that is open. */
export function usePlace(): URLSearchParams {
  const [fragment, setFragment] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setFragment(location.hash);
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return new URLSearchParams(fragment.slice(1));
}
