import { expect, it } from 'vitest';
import { prepareModule } from '../../main/platforms/prepare.ts';
import { runApplets } from '../../main/scenarios/run.ts';
import { readScenario } from '../../main/scenarios/scenario.ts';
import { undecoded } from '../../main/symbols/decode.ts';
import { example } from '../support/files.ts';

const moduleOf = (name: string) => prepareModule({ module: { path: example(name) } }).sent;

function run(settings, bytes: Uint8Array, steps?: string) {
  const scenario = steps ? readScenario({ name: 's.yaml', text: `steps: [${steps}]` }, settings.platform, null) : null;
  const plan = {
    settings: { ...settings, clock: 'virtual' },
    applets: new Map([['applet', bytes]]),
    heapOf() {},
    forMs: 10,
    scenario,
    onWarning: expect.unreachable,
    signal: new AbortController().signal,
  };
  const decode = (raw) => undecoded(raw, 'No symbols.');
  return runApplets(plan, { decode, onLines() {}, onCrash() {}, onFailure: expect.unreachable });
}

it.each([{ apiVersion: 7 }, { apiVersion: 8, sideTable: 'old' }])(
  'sends the side table that %o needs',
  async (setup) => {
    const steps = '{ request: hi }, { expect: { response: HI } }';
    const { failure } = await run({ platform: 'wasefire', ...setup }, moduleOf('shout'), steps);
    expect(failure).toBeNull();
  },
);

it('takes a trap in a start function for a crash, and any other refusal for an error', async () => {
  const sections = {
    header: '0061736d01000000',
    types: '010401600000',
    functions: '03020100',
    memory: '0503010001',
    start: '080100',
    unreachable: '0a05010300000b',
  };
  const trapsAtStart = Buffer.from(Object.values(sections).join(''), 'hex');
  expect((await run({ platform: 'wamr' }, trapsAtStart)).failure).toMatchObject({ code: 'applet-crashed' });
  await expect(run({ platform: 'wamr' }, trapsAtStart.subarray(0, -1))).rejects.toMatchObject({
    code: 'device-refused',
  });
});

it.each([
  ['{ crash: none }', 'skipped'],
  ['{ log: never printed }', 'failed'],
])('names a crash once when %s fails', async (expectation, status) => {
  const { scenario } = await run(
    { platform: 'wamr' },
    moduleOf('crasher'),
    `{ request: /crash }, { expect: ${expectation} }`,
  );
  expect(scenario.steps.map((step) => step.status)).toEqual(['failed', status]);
});
