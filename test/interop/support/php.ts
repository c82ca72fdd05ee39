// Runs programs on PHP's SOAP extension.
import { missingPeer, peerFile, run, startServer } from './processes.js';

const php = (args, env = {}) => ({ command: 'php', args, env, debianPackage: 'php-cli' });

async function requireSoap() {
  const modules = await run(php(['-m']));
  if (!modules.includes('soap')) throw missingPeer("PHP's SOAP extension", 'php-soap');
}

/** Runs a script of peers/php, and gives the JSON that it prints. */
export async function runPhp(script, ...args) {
  await requireSoap();
  return JSON.parse((await run(php([peerFile(`php/${script}`), ...args]))).join('\n'));
}

/** Serves a script of peers/php on a free port until the suite ends. */
export async function startPhp(afterSuite, script, env) {
  await requireSoap();
  const program = php(['-S', '127.0.0.1:0', peerFile(`php/${script}`)], env);
  return startServer(afterSuite, program, { stream: 'stderr', pattern: /\((http:\S+)\) started/ });
}
