import { type Bus, parseMediaType } from '@phasewire/core';
import type { BodyReader } from '@phasewire/rest';
import { ValueError } from '@phasewire/schema';
import { type Content, FORM_TYPE } from '../routes/offer.js';
import { badValue } from '../partner/problems.js';
import { readForm } from './form.js';
import { Intake } from './intake.js';
import { readExactJson } from './json.js';

/** Reads a body into an operation's values, which later interceptors see as the route's one argument. */
export function inputReader(input: Content, bus: Bus): BodyReader {
  const { form, shape } = input;
  return {
    type: input,
    async read(content, exchange) {
      const intake = new Intake(exchange);
      const isForm = parseMediaType(content.contentType).type === FORM_TYPE;
      const json = await (isForm
        ? readForm(content, shape, intake, bus)
        : readExactJson(content, shape, [], intake));
      try {
        // An operation that needs nothing can be called without a body.
        const given = json === undefined && shape.kind === 'object' ? {} : json;
        return await form.fromJson(given, { revive: intake.revive, exchange });
      } catch (error) {
        throw error instanceof ValueError ? badValue(error) : error;
      }
    },
  };
}
