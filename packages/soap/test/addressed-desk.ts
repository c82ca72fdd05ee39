// A contract and headers for the tests of WS-Addressing.
import { WSA, wsdl } from './partner-wsdl.js';

export const USING = '<wsaw:UsingAddressing wsdl:required="true"/>';
export const ASK = '<t:Ask>hi</t:Ask>';
export const ANONYMOUS = `${WSA}/anonymous`;
export const NONE = `${WSA}/none`;

/** The WSDL, with an extension in each binding, or a function that gives it by version. */
export const desk = (extension = USING, top = '') =>
  wsdl({
    top,
    extension: typeof extension === 'function' ? extension : () => extension,
    schema: ['Ask', 'Tell', 'Greet', 'Why']
      .map((name) => `<element name="${name}" type="xs:string"/>`)
      .join(''),
    operations: {
      ask: {
        input: ['p=@Ask'],
        output: ['p=@Ask'],
        fault: ['p=@Why'],
        action: 'urn:old',
        inputAction: 'urn:ask',
      },
      tell: { input: ['p=@Tell'], inputAction: '' },
      greet: { input: ['p=@Greet'], output: ['p=@Greet'], action: 'urn:grüßen' },
    },
  });

export const action = (uri = 'urn:ask') => `<a:Action>${uri}</a:Action>`;
export const ID = '<a:MessageID>urn:id:1</a:MessageID>';
export const reference = (name, address, parameters = '') =>
  `<a:${name}><a:Address>${address}</a:Address><a:ReferenceParameters>${parameters}</a:ReferenceParameters></a:${name}>`;

/** The text of a message's addressing headers, by name. */
export const addressingOf = ({ header }) =>
  Object.fromEntries(
    (header?.children() ?? [])
      .filter(({ namespace }) => namespace === WSA)
      .map(({ local, text }) => [local, text]),
  );
