/** Draws the installers' icon from its SVG, with the margin that macOS expects. The result is committed. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { ROOT } from './lib/shell.mjs';
import { findChromium } from './lib/test-tools.mjs';

const icon = join(ROOT, 'resources/icons/wasmdock');
const browser = await chromium.launch({ executablePath: findChromium() });
const page = await browser.newPage({ viewport: { width: 1024, height: 1024 } });
await page.setContent(`<body style="margin: 100px; overflow: hidden">${readFileSync(`${icon}.svg`, 'utf8')}`);
await page.screenshot({ path: `${icon}.png`, omitBackground: true });
await browser.close();
