// Usage: node scripts/check-corpus.js FOLDER, in a built checkout. FOLDER/manifest.json lists WSDLs as [{ "entry": PATH }].
// For each operation that a message can tell from the others, a client calls the mock and must get the sample back.
// Calls stay in memory and imports come from files, so no address in a WSDL is ever reached.
import { deepStrictEqual } from 'node:assert';
import { Attachment } from '@phasewire/core';
import { sampleOfMessage } from '@phasewire/wsdl/internal';
import { formatName, XmlElement } from '@phasewire/xml';
import { checkCorpus, distinctOperations, mocked } from './corpus.js';

/** Values with each attachment's bytes, and each element's name and text, in its place. */
async function comparable(value) {
  if (value instanceof Attachment) return value.bytes();
  if (value instanceof XmlElement) return [formatName(value), value.text];
  if (value instanceof Uint8Array) return Buffer.from(value);
  if (typeof value !== 'object' || value === null) return value;
  const copy = Array.isArray(value) ? [] : {};
  for (const [key, item] of Object.entries(value)) copy[key] = await comparable(item);
  return copy;
}

await checkCorpus(async (contract, binding, attempt) => {
  const { client } = await mocked(contract, binding);
  for (const { name, input, output } of distinctOperations(binding)) {
    await attempt(name, async () => {
      const { result: value } = await client.request(name, sampleOfMessage(input));
      deepStrictEqual(await comparable(value), await comparable(output && sampleOfMessage(output)));
    });
  }
  await client.close();
});
