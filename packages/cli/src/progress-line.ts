import type { Feature } from '@phasewire/core';
import { progress } from '@phasewire/http';

const MIB = 1024 * 1024;

/** Shows large transfers on a terminal, in one line that `clear` wipes. Elsewhere it shows nothing. */
export function progressLine(stream: NodeJS.WriteStream): { features: Feature[]; clear(): void } {
  let shown = '';
  const show = (line: string): void => {
    if (line !== shown) stream.write(`\r\x1b[K${line}`);
    shown = line;
  };
  const feature = progress(({ direction, bytes, total }) => {
    if ((total ?? bytes) < MIB) return;
    const share =
      total === undefined ? '' : ` of ${Math.round(total / MIB)} (${Math.floor((100 * bytes) / total)}%)`;
    show(`${direction === 'out' ? 'Sent' : 'Received'} ${Math.round(bytes / MIB)} MiB${share}`);
  });
  return { features: stream.isTTY ? [feature] : [], clear: () => show('') };
}
