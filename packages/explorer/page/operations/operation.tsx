import type { JSX } from 'preact';
import type { OperationView, PolicyView, PortView } from '../../src/views.js';
import { useAnswer } from '../api.js';
import { Empty, Waiting } from '../parts/notices.js';
import { Tabs } from '../parts/tabs.js';
import { Caller } from './caller.js';
import { Shape } from './shape.js';

/** One operation: what it is, and a way to call it. */
export function Operation({ port, view, name }: { port: number; view: PortView; name: string }): JSX.Element {
  const loaded = useAnswer<OperationView>(`operation?port=${port}&name=${encodeURIComponent(name)}`);
  if (!loaded.answer) return <Waiting for={loaded} />;
  const { documentation, action, isOneWay, shapes, policy, sample } = loaded.answer;
  const tabs = [
    ...shapes.map(({ title, schema }) => ({ title, content: () => <Shape key={title} root={schema} /> })),
    { title: 'Policy', count: policy.length, content: () => <Policy alternatives={policy} /> },
  ];
  return (
    <>
      <h1 tabIndex={-1} ref={takeFocusFromList}>
        {name}
      </h1>
      <p class="facts">
        <span class="badge">SOAP {view.soapVersion}</span>
        {isOneWay && <span class="badge">one-way</span>}
        {action && <code>{action}</code>}
      </p>
      {documentation && <p class="documentation">{documentation}</p>}
      <Caller place={{ port, operation: name }} address={view.address} sample={sample}>
        <section class="card contract">
          <Tabs label="The contract" tabs={tabs} />
        </section>
      </Caller>
    </>
  );
}

/** Otherwise the keyboard would have to pass the rest of a long list. */
function takeFocusFromList(heading: HTMLElement | null): void {
  if (document.activeElement?.matches('aside a, aside input')) heading?.focus();
}

function Policy({ alternatives }: { alternatives: readonly PolicyView[] }): JSX.Element {
  if (alternatives.length === 0) return <Empty>The WSDL has no security policy for this operation.</Empty>;
  const list = (title: string, items: readonly string[]): JSX.Element | false =>
    items.length > 0 && (
      <>
        <h4>{title}</h4>
        <ul>
          {items.map((item) => (
            <li key={item}>{item}</li>
          ))}
        </ul>
      </>
    );
  return (
    <>
      {alternatives.map(({ requires, supply, unsupported }, place) => (
        <div key={place} class="prose">
          {alternatives.length > 1 && <h3>Alternative {place + 1}</h3>}
          {list('The partner requires', requires)}
          {list('You supply', supply)}
          {list('Phasewire cannot do', unsupported)}
        </div>
      ))}
    </>
  );
}
