import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { decodeRequest } from '../../main/protocols/wamr/packets.ts';
import { launch, wasmdock } from '../support/cli.ts';
import { flag, RECORDINGS } from '../support/recordings.ts';
import { peer } from './peers.ts';

/** How many events arrive, and their counts, depend on timing. */
const steady = (output: string) => output.replace(/(\nreceived an event tick\n\{\n\t"count":\t\d+\n\})+/g, '\n(ticks)');

it.each(RECORDINGS)('real host_tool prints for $name what it printed with the real device', async ({ runs }) => {
  const cli = wasmdock();
  const { port } = await cli.simStart();
  for (const { args, sent, payloadFile, exitCode, stdout } of runs) {
    if (flag(args, '-f')) writeFileSync(join(cli.home, flag(args, '-f')), decodeRequest(sent.subarray(8)).payload);
    if (payloadFile) writeFileSync(join(cli.home, flag(args, '-p')), payloadFile);
    const result = await launch(peer('WAMR_HOST_TOOL'), [...args, '-S', '127.0.0.1', '-P', port], { cwd: cli.home })
      .ended;
    expect({ code: result.code, stdout: steady(result.stdout) }).toEqual({ code: exitCode, stdout: steady(stdout) });
  }
});
