// The root package's `prepare` script, the only one that npm runs before it packs a git dependency.
// npm also runs it after every install in a clone, which has no use for the git form.
import { realpathSync } from 'node:fs';
import { root } from '../packages.js';

const { npm_config_local_prefix: project, npm_command: command } = process.env;
const isOwnProject = project !== undefined && realpathSync(project) === root;

if (!isOwnProject || command === 'pack') {
  // Imported late, because a clone that was installed without devDependencies has no TypeScript.
  const { buildGitForm } = await import('./git-form.js');
  await buildGitForm();
}
