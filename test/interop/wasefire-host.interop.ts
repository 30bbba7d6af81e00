import { describe, expect, it } from 'vitest';
import { wasmdock } from '../support/cli.ts';
import { describeCrypto } from '../support/crypto-vectors.ts';
import { example, fixture, testApplet } from '../support/files.ts';
import { appletLines } from '../support/wasefire.ts';
import { describeImports, describeLifeCycle, describeProtocol } from '../support/wasefire-behaviour.ts';
import { manageHostPlatform } from '../support/wasefire-session.ts';
import { bootRunner, recording, startRunner } from './wasefire-peers.ts';

describe('the life cycle', () => describeLifeCycle(bootRunner));
describe('the protocol', () => describeProtocol(bootRunner));
describe('the imports', () => describeImports(bootRunner));
describe('cryptography', () => describeCrypto(bootRunner));

it('schedules events as recorded', async () => {
  const device = await bootRunner();
  await device.install(testApplet('rules'));
  await device.printed('The applet exited.');
  await expect(`${appletLines(device.console()).join('\n')}\n`).toMatchFileSnapshot(
    fixture('wasefire/rules.console.txt'),
  );
});

it('is managed by our CLI, as recorded', async () => {
  const { address, exchanges } = await recording((await startRunner()).endpoint);
  await manageHostPlatform(wasmdock(), address);
  await expect(`${exchanges.join('\n')}\n`).toMatchFileSnapshot(fixture('wasefire/our-cli-real-host.txt'));
});

it('comes back from a reboot with its applet and its store', async () => {
  const cli = wasmdock();
  const first = await startRunner();
  await cli.json('applet', 'install', example('counter'), '-d', first.address);
  const rebooting = cli.json('platform', 'reboot', '-d', first.address);
  expect((await first.ended).code).toBe(0);
  const second = await startRunner(first.folder, first.port);
  expect(await rebooting).toMatchObject({ apiVersion: 11 });
  await second.waitFor(/counter: start 2/);
});
