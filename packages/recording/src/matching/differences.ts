import { quote } from '@phasewire/core';
import type { Gist } from './gist.js';

const MOST_SHOWN = 5;

/** The paths at which two requests differ. */
export function differences(recorded: Gist, sent: Gist): string[] {
  const paths = new Set([...sent.facts.keys(), ...recorded.facts.keys()]);
  return [...paths].filter((path) => recorded.facts.get(path) !== sent.facts.get(path));
}

/** Says how a request differs from a recorded one. */
export function describeDifferences(recorded: Gist, sent: Gist): string {
  const all = differences(recorded, sent);
  // An element that one of them lacks shows in its own place.
  const ofValues = all.filter((path) => !path.endsWith('(elements)'));
  const paths = ofValues.length > 0 ? ofValues : all;
  const lines = paths.slice(0, MOST_SHOWN).map((path) => {
    const [was = 'absent', is = 'absent'] = excerpts(recorded.facts.get(path), sent.facts.get(path));
    return `${path.slice(-150)} is ${is}, and was ${was}`;
  });
  return lines.join('; ') + (paths.length > MOST_SHOWN ? `; and ${paths.length - MOST_SHOWN} more` : '');
}

/** Two long texts are shown from just before their first difference. */
function excerpts(one: string | undefined, other: string | undefined): (string | undefined)[] {
  let same = 0;
  while (same < (one?.length ?? 0) && one?.[same] === other?.[same]) same++;
  const start = same > 60 ? same - 20 : 0;
  return [one, other].map((text) =>
    text === undefined ? text : quote((start > 0 ? '…' : '') + text.slice(start), 100),
  );
}
