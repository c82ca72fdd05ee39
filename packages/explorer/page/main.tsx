import { type JSX, render } from 'preact';
import type { Overview } from '../src/views.js';
import { useAnswer } from './api.js';
import { Exchanges } from './exchanges/exchanges.js';
import { linkTo, usePlace } from './location.js';
import { Operations } from './operations/operations.js';
import { Waiting } from './parts/notices.js';

function App(): JSX.Element {
  const overview = useAnswer<Overview>('overview');
  const place = usePlace();
  const { answer } = overview;
  const hasContract = (answer?.ports.length ?? 0) > 0;
  const showsExchanges = place.has('exchange') || !hasContract;
  return (
    <>
      <header class="top">
        <img src="icon.svg" alt="" width="22" height="22" />
        <strong>{answer?.name || 'Phasewire explorer'}</strong>
        {hasContract && (
          <nav aria-label="Sections">
            <a href="#" aria-current={!showsExchanges && 'page'}>
              Operations
            </a>
            <a href={linkTo({ exchange: '' })} aria-current={showsExchanges && 'page'}>
              Exchanges
            </a>
          </nav>
        )}
      </header>
      {!answer ? (
        <main>
          <Waiting for={overview} />
        </main>
      ) : showsExchanges ? (
        <Exchanges open={place.get('exchange') ?? ''} />
      ) : (
        <Operations overview={answer} port={Number(place.get('port') ?? 0)} open={place.get('operation')} />
      )}
    </>
  );
}

render(
  <App />,
  document.body.appendChild(Object.assign(document.createElement('div'), { className: 'app' })),
);
