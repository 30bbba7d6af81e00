import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { describeCrypto } from '../support/crypto-vectors.ts';
import { fixture, testApplet } from '../support/files.ts';
import { appletLines, bootWasefire } from '../support/wasefire.ts';
import { describeImports, describeLifeCycle, describeProtocol } from '../support/wasefire-behaviour.ts';

const boot = () => bootWasefire({ board: 'host' });

describe('the life cycle', () => describeLifeCycle(boot));
describe('the protocol', () => describeProtocol(boot));
describe('the imports', () => describeImports(boot));
describe('cryptography', () => describeCrypto(boot));

it('schedules events as the real platform did', async () => {
  const device = await boot();
  await device.install(testApplet('rules'));
  await device.printed('The applet exited.');
  expect(`${appletLines(device.console()).join('\n')}\n`).toBe(
    readFileSync(fixture('wasefire/rules.console.txt'), 'utf8'),
  );
});
