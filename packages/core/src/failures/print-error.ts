type Formatter = (error: unknown) => string;

let format: Formatter | undefined;
let waiting: Promise<void> | undefined;

/** The default `onError`. What masks secrets is loaded for the first error, and later ones are printed at once. */
export function printError(error: unknown, { id }: { readonly id: string }): void {
  const print = (): void => console.error('%s', `Phasewire exchange ${id}: ${textOf(error)}`);
  if (format && !waiting) {
    print();
    return;
  }
  const printed: Promise<void> = (waiting ?? load())
    .then(print)
    // There is nowhere left to report that standard error has failed.
    .catch(() => undefined)
    .then(() => {
      if (waiting === printed) waiting = undefined;
    });
  waiting = printed;
}

/** Resolves when the errors that wait to be printed have been. It is undefined if none waits. */
export function pendingPrints(): Promise<void> | undefined {
  return waiting;
}

async function load(): Promise<void> {
  try {
    format = (await import('../masking/error-report.js')).reportOf;
  } catch {
    // A process may have no file descriptor left. The next error tries again.
  }
}

function textOf(error: unknown): string {
  try {
    return (
      format?.(error) ?? 'an error is not shown, because the code that masks secrets could not be loaded'
    );
  } catch {
    return 'an error is not shown, because reading it threw another';
  }
}
