import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { CallView } from '../../src/views.js';
import type { Loaded } from '../api.js';
import { ExchangeTabs, Status } from '../exchanges/exchange.js';
import { sizeText } from '../format.js';
import { Code } from '../parts/code.js';
import { Empty, Failure, Waiting } from '../parts/notices.js';

/** What became of the last call. */
export function Outcome({ call }: { call: Loaded<CallView> | undefined }): JSX.Element {
  const [chosen, setChosen] = useState<string>();
  const section = useRef<HTMLElement>(null);
  const { failure, result, files = [], exchanges = [] } = call?.answer ?? {};
  const exchange = exchanges.find(({ id }) => id === chosen) ?? exchanges.at(-1);
  useEffect(() => {
    if (call?.answer) section.current?.scrollIntoView({ block: 'nearest' });
  }, [call]);
  const values = (): JSX.Element =>
    result === undefined || result === 'null' ? (
      <Empty>The reply has no values.</Empty>
    ) : (
      <Code label="Result" text={result} />
    );
  return (
    <section class="card" aria-label="Reply" ref={section}>
      <div class="bar">
        <h2>Reply</h2>
        {exchanges.length > 1 && (
          <select
            aria-label="Attempt"
            value={exchange?.id}
            onChange={({ currentTarget }) => setChosen(currentTarget.value)}
          >
            {exchanges.map(({ id, attempt }) => (
              <option key={id} value={id}>
                Attempt {attempt}
              </option>
            ))}
          </select>
        )}
        {exchange && <Status exchange={exchange} />}
      </div>
      {!call && <Empty>Send the request to see its reply, and what each interceptor did.</Empty>}
      {call &&
        !call.answer &&
        (call.problem === undefined ? <Empty>Waiting for the reply…</Empty> : <Waiting for={call} />)}
      {failure && <Failure failure={failure} />}
      {files.map(({ id, name, contentType, size }) => (
        <div class="bar" key={id}>
          <a class="button" href={`api/file?id=${id}`} download={name}>
            Save {name}
          </a>
          <small>
            {contentType}, {sizeText(size)}
          </small>
        </div>
      ))}
      {exchange && <ExchangeTabs exchange={exchange} values={failure ? undefined : values} />}
    </section>
  );
}
