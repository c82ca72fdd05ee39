import { useEffect, useState } from 'preact/hooks';

/** Asks the explorer's server. What it throws has a message for the user. */
export async function ask<Answer>(path: string, init: RequestInit = {}): Promise<Answer> {
  const response = await fetch(`api/${path}`, init).catch((error: unknown) => {
    throw init.signal?.aborted
      ? error
      : new Error('The explorer does not answer. Start it again, and open its new URL.');
  });
  const isJson = response.headers.get('content-type')?.startsWith('application/json') === true;
  if (!isJson) throw new Error(await response.text());
  // The server and the page share their types.
  const json = (await response.json()) as Answer & { message?: string };
  if (response.ok) return json;
  throw new Error(json.message);
}

/** The words of anything that was thrown. */
export function wordsOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** An answer, or why there is none. Both are absent while it is on its way. */
export interface Loaded<Answer> {
  readonly answer?: Answer;
  readonly problem?: string;
}

/** The answer at a path. With `every`, it is asked for again after that many milliseconds. */
export function useAnswer<Answer>(path: string, every?: number): Loaded<Answer> {
  const [state, setState] = useState<Loaded<Answer> & { path: string }>({ path });
  useEffect(() => {
    const stop = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const load = async (): Promise<void> => {
      const loaded = await ask<Answer>(path, { signal: stop.signal }).then(
        (answer) => ({ answer }),
        (error: unknown) => ({ problem: wordsOf(error) }),
      );
      if (stop.signal.aborted) return;
      setState({ path, ...loaded });
      if (every !== undefined) timer = setTimeout(() => void load(), every);
    };
    void load();
    return () => {
      stop.abort();
      clearTimeout(timer);
    };
  }, [path, every]);
  return state.path === path ? state : {};
}
