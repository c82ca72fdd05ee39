// Runs jobs on WSS4J, many to a JVM, since it is slow to start.
import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { missingPeer, peerFile, run } from './processes.js';
import { keyFiles } from './secured.js';
import { suiteFolder } from './suite.js';

const JARS = {
  '/usr/share/java/wss4j.jar': 'libwss4j-java',
  '/usr/share/java/xmlsec.jar': 'libxml-security-java',
  '/usr/share/java/commons-logging.jar': 'libcommons-logging-java',
  '/usr/share/java/slf4j-api.jar': 'libslf4j-java',
  '/usr/share/java/slf4j-nop.jar': 'libslf4j-java',
};

/**
 * Takes `{ envelope, ...properties }` by name, with the properties that peers/wss4j/Peer.java reads. Gives by the same
 * names the `envelope` that results, and what WSS4J `found` of each kind.
 */
export async function runWss4j(afterSuite, jobs) {
  for (const [jar, debianPackage] of Object.entries(JARS)) {
    if (!existsSync(jar)) throw missingPeer(jar, debianPackage);
  }
  const folder = await suiteFolder(afterSuite);
  const paths = new Map(Object.keys(jobs).map((name, index) => [name, join(folder, String(index))]));
  for (const [name, path] of paths) {
    const { envelope, ...properties } = jobs[name];
    await writeFile(
      path,
      Object.entries(properties)
        .map((pair) => pair.join('='))
        .join('\n'),
    );
    await writeFile(`${path}.in`, envelope);
  }
  await run({
    command: 'java',
    args: [
      ...['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-cp', Object.keys(JARS).join(delimiter)],
      ...[peerFile('wss4j/Peer.java'), dirname(keyFiles('sender').key), ...paths.values()],
    ],
    debianPackage: 'default-jdk-headless',
  });
  const results = {};
  for (const [name, path] of paths) results[name] = await resultAt(path);
  return results;
}

async function resultAt(path) {
  const found = {};
  for (const [, kind, value] of (await readFile(`${path}.report`, 'utf8')).matchAll(/^(\w+) (.*)$/gm)) {
    found[kind] = [...(found[kind] ?? []), value].sort();
  }
  return { found, envelope: found.failure ? undefined : await readFile(`${path}.out`, 'utf8') };
}
