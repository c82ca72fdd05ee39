// Usage: node scripts/check-openapi.js FOLDER, in a built checkout. FOLDER/manifest.json lists WSDLs as [{ "entry": PATH }].
// An outside validator must accept the gateway's document of each binding, and ajv each sample by that document.
// Calls stay in memory and imports come from files, so no address in a WSDL is ever reached.
import { deepStrictEqual } from 'node:assert';
import { Bus, memoryTransport } from '@phasewire/core';
import { publishGateway } from '@phasewire/gateway';
import { createRestClient } from '@phasewire/rest';
import { jsonFormsOf } from '@phasewire/wsdl';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { checkCorpus, distinctOperations, mocked } from './corpus.js';

const validator = new Validator();

/** Gives a function that throws unless some JSON fits the schema at a place in a document. */
function judgeBy(document) {
  const ajv = new Ajv2020({
    strict: false,
    validateFormats: false,
    inlineRefs: false,
    code: { optimize: false },
  });
  ajv.addSchema(document, 'document');
  // The validator of OpenAPI does not look into schemas.
  for (const schema of Object.values(document.components.schemas)) ajv.validateSchema(schema, true);
  return (json, ...place) => {
    const pointer = place.map((step) => encodeURIComponent(step.replaceAll('/', '~1'))).join('/');
    if (!ajv.validate(`document#/${pointer}/content/application~1json/schema`, json)) {
      throw new Error(ajv.errorsText());
    }
  };
}

await checkCorpus(async (contract, binding, attempt) => {
  const { narrowed, client } = await mocked(contract, binding);
  if (binding.operations.size === 0) return;
  const bus = new Bus();
  publishGateway(bus, narrowed, client);
  const caller = createRestClient('http://localhost', { transport: memoryTransport(bus) });
  const { result: document } = await caller.request('GET', '/openapi.json');
  await attempt('openapi.json', async () => {
    deepStrictEqual(await validator.validate(structuredClone(document)), { valid: true });
  });
  const judge = judgeBy(document);
  for (const operation of distinctOperations(binding)) {
    await attempt(operation.name, async () => {
      const { input, output } = jsonFormsOf(contract, operation);
      const path = `/${encodeURIComponent(operation.name)}`;
      const sample = await input.sample();
      judge(sample, 'paths', path, 'post', 'requestBody');
      const headers = { 'Content-Type': 'application/json' };
      const { result } = await caller.request('POST', path, {
        body: Buffer.from(JSON.stringify(sample)),
        headers,
      });
      if (operation.output) judge(result, 'paths', path, 'post', 'responses', '200');
      // An element of a wildcard comes with the namespaces that were declared around it.
      const comparable = (json) =>
        JSON.parse(JSON.stringify(json ?? null).replace(/ xmlns(:\w+)?=\\".*?\\"/g, ''));
      deepStrictEqual(comparable(result), comparable(await output.sample()));
    });
  }
  await client.close();
});
