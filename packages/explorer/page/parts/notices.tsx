import type { ComponentChildren, JSX } from 'preact';
import type { FailureView } from '../../src/views.js';
import type { Loaded } from '../api.js';

/** Says that there is nothing here, and what to do about it. */
export function Empty({ children }: { children: ComponentChildren }): JSX.Element {
  return <p class="empty">{children}</p>;
}

/** Stands in for an answer that has not come. */
export function Waiting({ for: { problem } }: { for: Loaded<unknown> }): JSX.Element {
  return problem === undefined ? (
    <Empty>Loading…</Empty>
  ) : (
    <p class="notice bad" role="alert">
      {problem}
    </p>
  );
}

/** A fault or an error. */
export function Failure({ failure }: { failure: FailureView }): JSX.Element {
  const { isFault, name, code, message, detail } = failure;
  return (
    <div class="notice bad" role="alert">
      <strong>{isFault ? (name === 'Fault' || name === 'Problem' ? name : `${name} fault`) : 'Error'}</strong>{' '}
      {code && <code>{code}</code>}
      <p>{message}</p>
      {detail && <pre>{detail}</pre>}
    </div>
  );
}
