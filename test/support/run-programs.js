// Runs each program whose path it is sent, and answers with what that printed. The programs share the loaded packages.
import { pathToFileURL } from 'node:url';
import { format, inspect } from 'node:util';

process.on('message', async (path) => {
  let printed = '';
  console.log = (...values) => (printed += `${format(...values)}\n`);
  try {
    await import(pathToFileURL(path).href);
    process.send({ printed });
  } catch (error) {
    process.send({ failure: inspect(error) });
  }
});
process.on('disconnect', () => process.exit());
