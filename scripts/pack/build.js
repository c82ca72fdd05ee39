// Builds packages for packing. tsc leaves behind the output of a source that is gone, so that is removed here,
// with the CommonJS twins of the last packing.
import { execFileSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { filesIn } from '../packages.js';

function removeStaleOutput(folder) {
  for (const file of filesIn(join(folder, 'dist'))) {
    const source = join(folder, 'src', file.replace(/\.(?:d\.)?(c?)[jt]s(\.map)?$/, '.$1ts'));
    if (file !== '.tsbuildinfo' && !existsSync(source)) rmSync(join(folder, 'dist', file));
  }
}

export function build(folders) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  // Standard output belongs to `npm pack --json`.
  execFileSync(process.execPath, [tsc, '--build', ...folders], { stdio: ['ignore', 2, 2] });
  for (const folder of folders) removeStaleOutput(folder);
}
