import { Ajv2020 } from 'ajv/dist/2020.js';

/** Ajv's verdict on JSON by a schema: true, or what is wrong. Ajv refuses unknown keywords and loose types. */
export function judgeBy(schema) {
  const validate = new Ajv2020({ strictTypes: true, code: { optimize: false }, inlineRefs: false }).compile(
    schema,
  );
  return (json) => validate(json) || JSON.stringify(validate.errors);
}
