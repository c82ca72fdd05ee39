import type { JSX } from 'preact';
import type { ExchangeSummary, ExchangeView } from '../../src/views.js';
import { useAnswer } from '../api.js';
import { linkTo } from '../location.js';
import { Empty, Failure, Waiting } from '../parts/notices.js';
import { ExchangeTabs, Status } from './exchange.js';

/** The recent exchanges, beside the one that is open. */
export function Exchanges({ open }: { open: string }): JSX.Element {
  const loaded = useAnswer<ExchangeSummary[]>('exchanges', 1000);
  const recent = loaded.answer ?? [];
  return (
    <div class="columns">
      <aside aria-label="Recent exchanges">
        {!loaded.answer && <Waiting for={loaded} />}
        {loaded.answer?.length === 0 && <Empty>No exchange has ended yet.</Empty>}
        <ul class="list">
          {recent.map(({ id, title, side, startedAt, status, failure }) => (
            <li key={id}>
              <a href={linkTo({ exchange: id })} aria-current={id === open && 'page'}>
                <span>{title}</span>
                <small class={failure && 'bad'}>
                  {new Date(startedAt).toLocaleTimeString()} · {side} ·{' '}
                  {failure ? (failure.isFault ? 'fault' : 'error') : status}
                </small>
              </a>
            </li>
          ))}
        </ul>
      </aside>
      <main>
        {open === '' ? (
          <Empty>Choose an exchange to see what each interceptor did. New ones appear by themselves.</Empty>
        ) : (
          <Exchange id={open} />
        )}
      </main>
    </div>
  );
}

function Exchange({ id }: { id: string }): JSX.Element {
  const loaded = useAnswer<ExchangeView>(`exchange?id=${encodeURIComponent(id)}`);
  const exchange = loaded.answer;
  if (!exchange) return <Waiting for={loaded} />;
  return (
    <>
      <h1>{exchange.title}</h1>
      <p class="facts">
        <span class="badge">{exchange.side}</span>
        {exchange.attempt > 1 && <span class="badge">attempt {exchange.attempt}</span>}
        <code>
          {exchange.method} {exchange.url}
        </code>
        <Status exchange={exchange} />
      </p>
      <section class="card" aria-label="Exchange">
        {exchange.failure && <Failure failure={exchange.failure} />}
        <ExchangeTabs exchange={exchange} chainFirst />
      </section>
    </>
  );
}
