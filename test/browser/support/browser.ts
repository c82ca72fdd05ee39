// Drives the Chromium that is installed. With SCREENSHOTS set to a folder, `picture` saves what a page shows.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect } from 'chai';
import { chromium } from 'playwright-core';
import { missingPeer } from '../../interop/support/processes.js';
import { afterTest } from '../../support/index.js';

export function launch() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const places = process.env.PATH.split(delimiter).flatMap((folder) =>
    names.map((name) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM ?? places.find(existsSync);
  if (!executablePath) throw missingPeer('Chromium', 'chromium');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/** Opens a page until the test ends. An error in it, a breach of its policy or a request to elsewhere fails the test. */
export async function open(browser, url, options = {}) {
  const permissions = ['clipboard-read', 'clipboard-write'];
  const context = await browser.newContext({
    viewport: { width: 1280, height: 860 },
    permissions,
    ...options,
  });
  const page = await context.newPage();
  const complaints = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on(
    'console',
    (line) => /Content Security Policy|TrustedHTML/i.test(line.text()) && complaints.push(line.text()),
  );
  page.on(
    'request',
    (request) => request.url().startsWith(url.replace(/#.*/, '')) || complaints.push(request.url()),
  );
  afterTest(async () => {
    await context.close();
    expect(complaints).to.eql([]);
  });
  await page.goto(url);
  return page;
}

export async function picture(pageOrPart, name) {
  if (process.env.SCREENSHOTS) {
    await pageOrPart.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
  }
}
