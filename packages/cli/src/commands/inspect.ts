import type { Command } from 'commander';
import { type MessageReport, readCaptured } from '../captured-message.js';
import { print } from '../terminal.js';

interface InspectOptions {
  readonly contentType?: string;
  readonly json?: boolean;
}

/** Adds `phasewire inspect`. */
export function addInspect(program: Command): void {
  program
    .command('inspect')
    .summary('explain a captured message')
    .description(
      'Explains a captured message, plain or multipart: its root, and the size and hash of each other part.',
    )
    .argument('<file>', 'the body of the message')
    .option(
      '--content-type <type>',
      'its Content-Type header; needed for multipart, unless the file starts with it',
    )
    .option('--json', 'print JSON')
    .action(async (file: string, options: InspectOptions) => {
      const report = await readCaptured(file, options.contentType);
      print(options.json ? JSON.stringify(report, undefined, 2) : readable(report));
    });
}

function readable({ root, attachments }: MessageReport): string {
  const parts = attachments.map(
    ({ contentId, contentType, size, sha256 }, index) =>
      `Part ${index + 1}: ${contentId === null ? 'no Content-ID' : `<${contentId}>`}\n  ${contentType}, ${size} bytes\n  SHA-256 ${sha256}`,
  );
  return [`Root:\n${root.trimEnd()}`, ...(parts.length > 0 ? parts : ['No other parts.'])].join('\n\n');
}
