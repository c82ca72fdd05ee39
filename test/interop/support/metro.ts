// Builds programs on Metro, the reference implementation of JAX-WS.
import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { missingPeer, peerFile, run } from './processes.js';
import { suiteFolder } from './suite.js';

/** Its manifest names all the other jars. */
const RUNTIME = '/usr/share/java/jaxws-rt.jar';
const JDK = 'default-jdk-headless';
/** These programs are short-lived, so the optimising compiler would only slow them. */
const QUICK_START = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

/**
 * Runs wsimport on a WSDL's URL or path, and compiles the class `main` of peers/metro against the result.
 * Gives a function from its arguments to a program for `run` or `startServer`.
 */
export async function buildMetro(afterSuite, { wsdl, main }) {
  if (!existsSync(RUNTIME)) throw missingPeer(RUNTIME, 'libjaxws-java');
  const folder = await suiteFolder(afterSuite);
  await run({ command: 'javac', args: ['-version'], debianPackage: JDK });
  // Without -extension, wsimport leaves SOAP 1.2 ports out.
  await run({
    command: 'wsimport',
    args: ['-extension', '-Xnocompile', '-encoding', 'UTF-8', '-d', folder, wsdl],
    debianPackage: 'jaxws',
  });
  const generated = (await readdir(folder, { recursive: true })).filter((name) => name.endsWith('.java'));
  await run({
    command: 'javac',
    args: [
      ...QUICK_START.map((option) => `-J${option}`),
      ...['-encoding', 'UTF-8', '-proc:none', '-cp', RUNTIME, '-sourcepath', peerFile('metro'), '-d', folder],
      ...generated.map((name) => join(folder, name)),
      peerFile(`metro/${main}.java`),
    ],
    debianPackage: JDK,
  });
  return (...args) => ({
    command: 'java',
    args: [...QUICK_START, '-cp', [folder, RUNTIME].join(delimiter), main, ...args],
    debianPackage: JDK,
  });
}
