import { missingPeer, peerFile, run } from './processes.js';

/** Debian's own, since another python3 on the path would not see Debian's packages. */
const PYTHON = { command: '/usr/bin/python3', debianPackage: 'python3' };

/** Gives a function from the arguments of a script in peers/zeep to a program for `run`. */
export async function zeepScript(name) {
  await run({ ...PYTHON, args: ['-c', 'import zeep'] }).catch((error) => {
    throw missingPeer('zeep', 'python3-zeep', error);
  });
  return (...args) => ({ ...PYTHON, args: ['-B', peerFile(`zeep/${name}`), ...args] });
}
