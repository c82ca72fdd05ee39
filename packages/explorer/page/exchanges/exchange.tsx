import type { ComponentChildren, JSX } from 'preact';
import type { Aspect, ExchangeSummary, ExchangeView, MessageView } from '../../src/views.js';
import { sizeText, timeText } from '../format.js';
import { Code } from '../parts/code.js';
import { Empty } from '../parts/notices.js';
import { type Tab, Tabs } from '../parts/tabs.js';
import { Chain } from './chain.js';

/** An exchange's HTTP status and its time. */
export function Status({
  exchange: { status, failure, duration },
}: {
  exchange: ExchangeSummary;
}): JSX.Element {
  return (
    <span class="status">
      <span class={failure ? 'badge bad' : 'badge good'}>
        {status === undefined ? 'no reply' : `HTTP ${status}`}
      </span>
      <small>{timeText(duration)}</small>
    </span>
  );
}

interface ExchangeProps {
  readonly exchange: ExchangeView;
  /** What to show in place of the values that the chain saw. */
  readonly values?: (() => ComponentChildren) | undefined;
  readonly chainFirst?: boolean;
}

/** All that is known of an exchange. */
export function ExchangeTabs({ exchange, values, chainFirst = false }: ExchangeProps): JSX.Element {
  const { request, reply, deviations, steps, method, url, status } = exchange;
  const both = (show: (message: MessageView, role: string) => ComponentChildren) => (): JSX.Element => (
    <div class="pair">
      {Object.entries({ Request: request, Reply: reply }).map(([role, message]) => (
        <div key={role}>
          <h3>{role}</h3>
          {message ? show(message, role) : <Empty>No reply came.</Empty>}
        </div>
      ))}
    </div>
  );
  const texts = (aspect: Aspect, absent: string): Tab['content'] =>
    both(({ [aspect]: text }, role) =>
      text ? <Code label={`${role}: ${aspect}`} text={text} /> : <Empty>{absent}</Empty>,
    );
  const head = ({ headers = '' }: MessageView, role: string): JSX.Element => (
    <Code
      label={`${role}: HTTP head`}
      text={`${role === 'Request' ? `${method} ${url}` : `HTTP ${status ?? ''}`}\n${headers}`}
    />
  );
  const isSoap = steps.some(({ id }) => id.startsWith('soap.'));
  const chain = { title: 'Chain', content: () => <Chain key={exchange.id} exchange={exchange} /> };
  const others = [
    { title: 'Values', content: values ?? texts('values', 'It had no values.') },
    {
      title: isSoap ? 'Envelope' : 'Body',
      content: texts('content', 'It had no text to show: it was empty or binary, or it streamed.'),
    },
    { title: 'HTTP', content: both(head) },
    { title: 'Parts', count: request.parts.length + (reply?.parts.length ?? 0), content: both(partsOf) },
    { title: 'Deviations', count: deviations.length, content: () => deviationsOf(exchange) },
    { title: 'Security', content: both(protectionOf) },
  ];
  return <Tabs label="The exchange" tabs={chainFirst ? [chain, ...others] : [...others, chain]} />;
}

function partsOf({ parts }: MessageView): JSX.Element {
  if (parts.length === 0) return <Empty>It had no parts beside its root.</Empty>;
  return table(
    ['Content-ID', 'Type', 'Size'],
    parts.map(({ id, contentType, size }) => [
      id,
      contentType,
      size === undefined ? 'streamed' : sizeText(size),
    ]),
  );
}

function deviationsOf({ deviations }: ExchangeView): JSX.Element {
  if (deviations.length === 0) return <Empty>The message that came broke no rule.</Empty>;
  return table(
    ['Where', 'Found', 'Done'],
    deviations.map(({ path, found, done }) => [path || 'the message', found, done]),
  );
}

function protectionOf({ protection }: MessageView): JSX.Element {
  if (!protection) return <Empty>Nothing was signed or encrypted, or it was not verified.</Empty>;
  const { isVerified, signed, encrypted, signer } = protection;
  const rows = [
    [isVerified ? 'Signed, and verified' : 'Signed', signed.join(', ') || 'nothing'],
    [isVerified ? 'Decrypted' : 'Encrypted', encrypted.join(', ') || 'nothing'],
    ...(signer === undefined ? [] : [['Signer', signer]]),
  ];
  return (
    <dl>
      {rows.map(([term, meaning]) => [
        <dt key={term}>{term}</dt>,
        <dd key={`${term ?? ''} is`}>{meaning}</dd>,
      ])}
    </dl>
  );
}

function table(titles: readonly string[], rows: readonly (readonly string[])[]): JSX.Element {
  return (
    <table>
      <thead>
        <tr>
          {titles.map((title) => (
            <th key={title} scope="col">
              {title}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row, place) => (
          <tr key={place}>
            {row.map((cell, column) => (
              <td key={column}>{cell}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
