import { createHash, randomBytes } from 'node:crypto';
import { Pool } from 'undici';
import { envelopeOf } from './messages.js';
import { startNode, using } from './processes.js';
import { inTurns } from './report.js';
import { takesPart } from './selection.js';

const ROUNDS = 5;
const TARGET = { atLeast: 0.8 };

export function benchUpload(report) {
  const block = randomBytes(1 << 20);
  const blocks = Array(1024).fill(block);
  const sha256 = blocks.reduce((hash) => hash.update(block), createHash('sha256')).digest('hex');
  const include = '<xop:Include xmlns:xop="http://www.w3.org/2004/08/xop/include" href="cid:data"/>';
  const root = envelopeOf(`<d:upload><d:name>large</d:name><d:content>${include}</d:content></d:upload>`);
  const boundary = 'uuid:5d3c9a1e-7b42-4f60-8c15-2e9b7a6d4f03';
  const head = `--${boundary}\r\nContent-Type: application/xop+xml; type="text/xml"\r\n\r\n${root}\r\n--${boundary}\r\nContent-ID: <data>\r\n\r\n`;
  const requests = {
    floor: { chunks: blocks },
    phasewire: {
      headers: { 'Content-Type': `multipart/related; type="application/xop+xml"; boundary="${boundary}"` },
      chunks: [Buffer.from(head), ...blocks, Buffer.from(`\r\n--${boundary}--\r\n`)],
    },
  };
  const upload = async (server) => {
    const { chunks, ...request } = requests[server.name] ?? requests.floor;
    const pool = new Pool(server.greeting);
    const [cpu, started] = [server.cpu(), performance.now()];
    const reply = await (
      await pool.request({ ...request, path: '/upload', method: 'POST', body: chunks.values() })
    ).body.text();
    const speed = 1024 / ((performance.now() - started) / 1000);
    await pool.close();
    if (!reply.includes(sha256)) throw new Error(`Wrong reply: ${reply.slice(0, 300)}`);
    return { cpu: server.cpu() - cpu, speed, peak: server.peak() };
  };
  return using(
    ['phasewire', 'floor', 'loaded floor']
      .filter(takesPart)
      .map((kind) => startNode(kind, 'server.js', kind, 'http')),
    async (servers) => {
      const rows = await inTurns(servers, ROUNDS, upload);
      report.table('1 GiB upload, hashed and written', rows);
      report.verdict(
        "our throughput over plain node:http's",
        report.ratio('speed', 'phasewire', 'floor'),
        TARGET,
      );
      report.verdict(
        "our throughput over the loaded floor's",
        report.ratio('speed', 'phasewire', 'loaded floor'),
        TARGET,
      );
    },
  );
}
