import { createServer, type RequestListener } from 'node:http';
import { Bus, Fault, type Interceptor, Phase } from '@phasewire/core';
import { quote } from '@phasewire/core/internal';
import { createHandler } from '@phasewire/http';
import { mtom } from '@phasewire/mtom';
import { createSoapClient } from '@phasewire/soap';
import type { Contract } from '@phasewire/wsdl';
import { selectPort, unknownOperation } from '@phasewire/wsdl/internal';
import type { Command } from 'commander';
import { addClientFlags, type ClientFlags, clientOptionsOf, selectionOf } from '../flags/client.js';
import { repeated } from '../flags/values.js';
import { explain } from '../output/json-output.js';
import { listen, parsePort } from '../flags/listening.js';
import { load, wsdlCommand } from '../flags/loading.js';
import { secretsOf } from '../flags/secrets.js';
import { print, printError } from '../output/terminal.js';
import { showRequests, showWire } from '../output/wire-log.js';

interface GatewayFlags extends ClientFlags {
  readonly listen: number;
  readonly host?: string;
  readonly operation?: readonly string[];
  readonly mtom?: boolean;
  readonly cookies?: boolean;
  readonly trustOrigin?: readonly string[];
  readonly log?: boolean;
  readonly wire?: boolean;
}

/** Adds `phasewire gateway`. */
export function addGateway(program: Command): void {
  const added = wsdlCommand(program, 'gateway', (command) =>
    command
      .summary('serve a SOAP service as a JSON API with OpenAPI')
      .description('Serves POST /OPERATION in JSON for each operation, and their document at /openapi.json.')
      .option('--listen <port>', 'the port to listen on; 0 takes any free one', parsePort, 8080)
      .option('--host <address>', 'the address to listen on, in place of 127.0.0.1')
      .option('--operation <name>', 'offer only this operation; repeatable', repeated(String))
      .option('--mtom', 'send binary values to the partner by MTOM, and not inline')
      .option('--cookies', "keep the partner's cookies, in one session for all callers")
      .option(
        '--trust-origin <url>',
        'take requests from web pages of this origin; repeatable',
        repeated(String),
      )
      .option('--log', 'print a line for each request')
      .option('--wire', "print the callers' and the partner's messages")
      .action(serve),
  );
  addClientFlags(added);
}

async function serve(wsdl: string, flags: GatewayFlags): Promise<void> {
  const { publishGateway } = await import('@phasewire/gateway');
  const contract = offering(await load(wsdl, flags), flags.operation ?? []);
  const wire = flags.wire
    ? [
        showWire(
          print,
          flags.header?.map(([name]) => name.trim()),
        ),
      ]
    : [];
  const shared = await clientOptionsOf(flags, mtom(flags.mtom ? {} : { threshold: Infinity }));
  const features = [...shared.features, ...wire];
  const client = await createSoapClient(contract, { ...shared, features, cookies: flags.cookies ?? false });
  const bus = new Bus({
    features: [...wire, ...(flags.log ? [showRequests(print)] : [])],
    limits: flags.limit,
    onError: (error, { id }) => printError(`error in exchange ${id}: ${explain(error)}`),
  });
  publishGateway(bus, contract, client, {
    binding: selectPort(contract, selectionOf(flags), flags.endpoint).binding.name,
    operations: flags.operation,
    secrets: [...secretsOf(flags), ...(flags.failover ?? [])],
    in: [refuseWebPages(flags.trustOrigin ?? [])],
  });
  // A large upload takes longer than Node allows. A caller that falls silent meets limits.idleTimeout.
  const server = createServer({ requestTimeout: 0, headersTimeout: 60_000 }, listenerOf(bus));
  const url = await listen(server, flags.listen, flags.host);
  print(`listening on ${url} (pid ${process.pid})\n  ${url}/openapi.json`);
  if (!isLoopback(url)) printError('warning: whoever can reach this address can call the partner as you');
}

/** Where only some ports have the operations, there is no need to choose between those and the others. */
function offering(contract: Contract, names: readonly string[]): Contract {
  return names.reduce((narrowed, name) => {
    const bindings = narrowed.bindings.filter(({ operations }) => operations.has(name));
    if (bindings.length === 0) throw unknownOperation(narrowed.bindings, name);
    return {
      ...narrowed,
      bindings,
      ports: narrowed.ports.filter(({ binding }) => bindings.includes(binding)),
    };
  }, contract);
}

function listenerOf(bus: Bus): RequestListener {
  const handler = createHandler(bus);
  const detail = 'There is no such operation. GET /openapi.json lists those that there are';
  const problem = JSON.stringify({ type: 'about:blank', title: 'Not Found', status: 404, detail });
  return (request, response) =>
    handler(request, response, () =>
      response.writeHead(404, { 'Content-Type': 'application/problem+json' }).end(problem),
    );
}

/** Any page that the user opens could post a form to loopback, and so call the partner with our credentials. */
function refuseWebPages(trusted: readonly string[]): Interceptor {
  const origins = trusted.map((url) => URL.parse(url)?.origin ?? url);
  return {
    id: 'cli.refuse-web-pages',
    phase: Phase.RECEIVE,
    handleMessage({ headers }) {
      const origin = headers.get('origin');
      if (origin === undefined || isLoopback(origin) || origins.includes(origin)) return;
      throw new Fault(`Pages of ${quote(origin)} may not call this gateway, unless it has --trust-origin`, {
        status: 403,
      });
    },
  };
}

function isLoopback(url: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(URL.parse(url)?.hostname ?? '');
}
