import type { Feature } from '@phasewire/core';
import { progress } from '@phasewire/http';

const MIB = 1024 * 1024;

/** One line on a terminal that shows a large transfer. */
export interface ProgressLine {
  readonly features: Feature[];
  /** Wipes the line. */
  clear(): void;
  /** Runs what prints rows, which may go to the same terminal, and shows how many there have been. */
  readonly aroundRows: (count: number, print: () => void) => void;
}

/** Shows large transfers on a terminal. Elsewhere it shows nothing. */
export function progressLine(stream: NodeJS.WriteStream): ProgressLine {
  let [shown, transfer, rows] = ['', '', ''];
  const show = (line: string): void => {
    if (line !== shown) stream.write(`\r\x1b[K${line}`);
    shown = line;
  };
  const feature = progress(({ direction, bytes, total }) => {
    if ((total ?? bytes) < MIB) return;
    const share =
      total === undefined ? '' : ` of ${Math.round(total / MIB)} (${Math.floor((100 * bytes) / total)}%)`;
    transfer = `${direction === 'out' ? 'Sent' : 'Received'} ${Math.round(bytes / MIB)} MiB${share}`;
    show(transfer + rows);
  });
  return {
    features: stream.isTTY ? [feature] : [],
    clear: () => show(''),
    aroundRows(count, print) {
      show('');
      print();
      rows = `, ${count.toLocaleString('en')} rows`;
      if (transfer !== '') show(transfer + rows);
    },
  };
}
