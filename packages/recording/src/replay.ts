import { join } from 'node:path';
import {
  checkOptions,
  type Limits,
  PhasewireError,
  quote,
  type Transport,
  type TransportControl,
  type WireReply,
  type WireRequest,
} from '@phasewire/core';
import { createMasking } from '@phasewire/logging';
import { contentOf, kept } from './storage/content.js';
import { describeDifferences, differences } from './matching/differences.js';
import { readRecording, type Recording, recordingsIn } from './storage/files.js';
import { type Gist, gistOf } from './matching/gist.js';
import { ignoredNames, pathOf } from './options.js';
import { replyOf } from './reply.js';
import { maskRequest } from './storage/stored-message.js';

/** How recordings are matched. */
export interface ReplayOptions {
  /** Names whose values do not count, beside those that the recordings were made with. */
  readonly ignore?: readonly string[] | undefined;
}

/** A recording, and what it answers. */
interface Entry {
  readonly name: string;
  readonly recording: Recording;
  readonly ignore: readonly string[];
  readonly gist: Gist;
}

/** A transport that answers from the recordings in a folder, and never uses the network. */
export function replayFrom(folder: string | URL, options: ReplayOptions = {}): Transport {
  checkOptions('replayFrom()', options, ['ignore']);
  return new Player(pathOf(folder), ignoredNames(options.ignore));
}

class Player implements Transport {
  #entries: Promise<Entry[]> | undefined;
  readonly #played = new Set<Entry>();

  constructor(
    private readonly folder: string,
    private readonly ignore: readonly string[],
  ) {}

  async send(wire: WireRequest, control: TransportControl): Promise<WireReply> {
    const entries = await (this.#entries ??= this.#load(control.limits));
    const content = await contentOf(await kept(wire.body, control), wire.headers, control);
    const gists = new Map<string, Gist>();
    const sentAs = async ({ mask }: Pick<Recording, 'mask'>, ignore: readonly string[]): Promise<Gist> => {
      const key = JSON.stringify([mask, ignore]);
      const gist =
        gists.get(key) ??
        (await gistOf(
          await maskRequest(wire, content, createMasking(mask), control),
          ignore,
          control.limits,
        ));
      gists.set(key, gist);
      return gist;
    };
    const compared = [];
    for (const entry of entries) {
      const sent = await sentAs(entry.recording, entry.ignore);
      const distance =
        sent.operation === entry.gist.operation ? differences(entry.gist, sent).length : Infinity;
      compared.push({ entry, sent, distance });
    }
    // A request that was recorded several times gets its replies in their order, and then the last one again.
    const matches = compared.filter(({ distance }) => distance === 0).map(({ entry }) => entry);
    const match = matches.find((entry) => !this.#played.has(entry)) ?? matches.at(-1);
    if (match) {
      this.#played.add(match);
      return replyOf(match.recording, content, control.limits);
    }
    const [nearest] = compared
      .filter(({ distance }) => distance < Infinity)
      .sort((one, other) => one.distance - other.distance);
    throw nearest
      ? this.#differs(nearest.entry, nearest.sent)
      : this.#unknown(await sentAs({ mask: {} }, []), entries);
  }

  async #load(limits: Limits): Promise<Entry[]> {
    const entries = [];
    for (const name of await recordingsIn(this.folder)) {
      const recording = await readRecording(join(this.folder, name));
      const ignore = [...recording.ignore, ...this.ignore];
      entries.push({ name, recording, ignore, gist: await gistOf(recording.request, ignore, limits) });
    }
    return entries;
  }

  #differs({ name, gist }: Entry, sent: Gist): PhasewireError {
    return new PhasewireError(
      'NO_RECORDING',
      `No recording in ${this.folder} matches this request. The nearest is ${name}: ${describeDifferences(gist, sent)}. ` +
        'Record it with recordTo(), or list a name whose value changes each time in `ignore`',
    );
  }

  #unknown({ operation }: Gist, entries: readonly Entry[]): PhasewireError {
    const known = [...new Set(entries.map(({ gist }) => quote(gist.operation)))];
    const others = known.length > 0 ? `It has ${known.slice(0, 20).join(', ')}` : 'It has none at all';
    return new PhasewireError(
      'NO_RECORDING',
      `${this.folder} has no recording of ${quote(operation, 200)}. ${others}. Record it with recordTo()`,
    );
  }
}
