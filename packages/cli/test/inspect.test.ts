import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { scratchFolder } from '../../../test/support/index.js';
import { phasewire } from './run.js';

const TYPE = 'multipart/related; boundary=b; start=root';
const MESSAGE =
  '--b\nContent-ID: <a@x>\nContent-Type: image/png\n\nabc\n--b\nContent-ID: <root>\n\n<r>ü</r>\n--b--\n';
const ABC = 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad';

function inspect(content, ...options) {
  const file = join(scratchFolder(), 'message');
  writeFileSync(file, content);
  return phasewire('inspect', file, ...options);
}

describe('phasewire inspect', () => {
  it('gives the root and the other parts, with the type from an option or from a captured head', async () => {
    const report = {
      root: '<r>ü</r>',
      attachments: [{ contentId: 'a@x', contentType: 'image/png', size: 3, sha256: ABC }],
    };
    expect(JSON.parse((await inspect(MESSAGE, '--json', '--content-type', TYPE)).stdout)).to.eql(report);
    expect(
      JSON.parse(
        (await inspect(`POST /x HTTP/1.1\r\nContent-Type: ${TYPE}\r\n\r\n${MESSAGE}`, '--json')).stdout,
      ),
    ).to.eql(report);
  });

  it('shows a plain message in its charset, and lets no escape through to the terminal', async () => {
    const { stdout } = await inspect(
      Buffer.from('<r>ü\x1b[2J</r>', 'latin1'),
      '--content-type',
      'text/xml; charset=iso-8859-1',
    );
    expect(stdout).to.equal('Root:\n<r>ü\\u001b[2J</r>\n\nNo other parts.\n');
  });

  it('exits 1 on bad input and shows no content, and 2 on wrong usage', async () => {
    const cutOff = await inspect(MESSAGE.slice(0, -9), '--content-type', TYPE);
    expect(cutOff).to.include({ status: 1, stdout: '' }).and.property('stderr').to.include('cut off');
    expect(await phasewire('inspect', 'absent', '--content-type', TYPE)).to.include({ status: 1 });
    expect(await phasewire('inspect')).to.include({ status: 2 });
  });
});
