import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Change, ExchangeView, StepView } from '../../src/views.js';
import { timeText } from '../format.js';
import { Difference } from './difference.js';

const CHAINS: Partial<Record<string, string>> = {
  in: 'Inbound',
  out: 'Outbound',
  inFault: 'Inbound fault',
  outFault: 'Outbound fault',
};

/** The interceptors of an exchange by chain and phase, on one time line. */
export function Chain({ exchange: { steps, duration } }: { exchange: ExchangeView }): JSX.Element {
  const isSoap = steps.some(({ id }) => id.startsWith('soap.'));
  const nameOf = ({ aspect }: Change): string =>
    aspect === 'content' ? (isSoap ? 'envelope' : 'body') : aspect;
  const end = Math.max(
    0.01,
    ...steps.map(({ start = 0, duration: own = 0 }) => Math.min(start + own, duration)),
  );
  return (
    <>
      {[...new Set(steps.map(({ chain }) => chain))].map((chain) => (
        <section key={chain} class="chain" aria-label={CHAINS[chain]}>
          <h3>{CHAINS[chain]}</h3>
          <ol>
            {steps
              .filter((step) => step.chain === chain)
              .map((step, place, all) => (
                <Step
                  key={step.id}
                  step={step}
                  end={end}
                  nameOf={nameOf}
                  opensPhase={all[place - 1]?.phase !== step.phase}
                />
              ))}
          </ol>
        </section>
      ))}
    </>
  );
}

interface StepProps {
  readonly step: StepView;
  /** The time at the right end of the line. */
  readonly end: number;
  readonly opensPhase: boolean;
  readonly nameOf: (change: Change) => string;
}

function Step({ step, end, opensPhase, nameOf }: StepProps): JSX.Element {
  const { phase, id, origin, outcome, start, duration, error, changes } = step;
  const [isOpen, setOpen] = useState(outcome === 'threw');
  const percent = (time: number): string => `${Math.min((100 * time) / end, 100)}%`;
  const line = (
    <>
      <span class={opensPhase ? 'phase' : 'phase same'}>{phase.toUpperCase().replaceAll('-', '_')}</span>
      <span class="what">
        <code title={`From ${origin}`}>{id}</code>
        {[...new Set(changes.map(nameOf))].map((name) => (
          <span key={name} class="badge change">
            {name}
          </span>
        ))}
      </span>
      <span class="outcome">{outcome}</span>
      <span class="line" aria-hidden="true">
        {start !== undefined && <span style={{ left: percent(start), width: percent(duration ?? 0) }} />}
      </span>
      <span class="time">{duration === undefined ? '' : timeText(duration)}</span>
    </>
  );
  const classes = `${outcome.replaceAll(' ', '-')}${opensPhase ? ' opens' : ''}`;
  if (changes.length === 0 && error === undefined) {
    return (
      <li class={classes}>
        <div class="step">{line}</div>
      </li>
    );
  }
  return (
    <li class={classes}>
      <details open={isOpen} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary class="step">{line}</summary>
        {isOpen && (
          <div class="changes">
            {error !== undefined && <p class="notice bad">{error}</p>}
            {changes.map((change, place) => (
              <Difference key={place} title={`The ${change.message}'s ${nameOf(change)}`} change={change} />
            ))}
          </div>
        )}
      </details>
    </li>
  );
}
