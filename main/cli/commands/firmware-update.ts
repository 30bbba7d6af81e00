import type { Api } from '../../../shared/api.ts';
import { fromErrorData, toErrorData } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import {
  describeProgress,
  describeResult,
  refuseWithoutConsent,
  type UpdatePlan,
  type UpdateProgress,
  type UpdateResult,
} from '../../../shared/model/firmware.ts';
import { withDeviceName } from '../../../shared/rollout.ts';
import type { Inputs } from '../../../shared/schemas.ts';
import { printable } from '../../../shared/text.ts';
import { confirm } from '../confirm.ts';
import { targetOf, withCore } from '../core.ts';
import { planLines } from '../firmware-text.ts';
import { fileInput } from '../input.ts';
import type { Invocation } from '../invocation.ts';
import { note, report } from '../output.ts';
import { rollOutAndReport } from '../rollout.ts';

interface Options {
  dryRun?: boolean;
  yes?: boolean;
  allowDowngrade?: boolean;
  reinstall?: boolean;
  confirm?: boolean;
  /** `--no-way-back` makes it false. */
  wayBack?: boolean;
  image?: number;
  packetSize?: number;
  parallel?: number;
}

/** A line for each phase. On a terminal, a lone device's line is kept up to date. */
function showPhases(prefix: string): (progress: UpdateProgress) => void {
  let last = '';
  return (progress) => {
    const step = progress.phase + progress.detail;
    const text = prefix + describeProgress(progress);
    if (step !== last) note(text);
    else if (process.stderr.isTTY && !prefix) process.stderr.write(`\x1b[A\r\x1b[K${printable(text)}\n`);
    last = step;
  };
}

/** Every device is planned before any is written, so one that does not suit stops the whole rollout. */
async function planAll(api: Api, input: Inputs['firmware.plan'], devices: string[]): Promise<UpdatePlan[]> {
  if (devices.length < 2) return [await api('firmware.plan', input)];
  const plans = devices.map((device) =>
    api('firmware.plan', { ...input, device }).catch((thrown) => {
      const error = withDeviceName(device, toErrorData(thrown));
      if (error.code !== 'up-to-date') throw fromErrorData(error);
      note(error.message);
      return [];
    }),
  );
  return (await Promise.all(plans)).flat();
}

function describe(result: UpdateResult): string {
  return [describeResult(result), ...result.checked].join(' ');
}

/** With no files, it is `firmware finish`. */
export default async function update(invocation: Invocation<Options, [string[]?]>): Promise<void> {
  const {
    operands: [paths],
    options,
    devices,
    signal,
  } = invocation;
  const files = paths && (await Promise.all(paths.map((path) => fileInput(path, LIMITS.firmwareBytes, signal))));
  const input = {
    ...targetOf(invocation),
    files,
    allowDowngrade: options.allowDowngrade,
    reinstall: options.reinstall,
    confirm: options.confirm ? undefined : false,
    noWayBack: options.wayBack === false,
    image: options.image,
    packetBytes: options.packetSize,
  };
  await withCore(invocation, async (api) => {
    const plans = await planAll(api, input, devices);
    if (options.dryRun)
      return report(options.json, { plans }, () => [...plans.flatMap(planLines), 'Nothing was written.']);
    for (const line of plans.flatMap(planLines)) note(line);
    const risk = plans.find(({ noWayBack }) => noWayBack)?.noWayBack;
    if (risk && !input.noWayBack) throw refuseWithoutConsent(risk);
    if (plans.length > 0)
      await confirm(invocation, `This rewrites the firmware of ${plans.map(({ device }) => device).join(', ')}.`);
    if (devices.length > 1)
      return rollOutAndReport(
        invocation,
        (device) => api('firmware.update', { ...input, device }, { onEvent: showPhases(`${device}: `) }),
        describe,
      );
    report(options.json, await api('firmware.update', input, { onEvent: showPhases('') }), (result) => [
      describe(result),
    ]);
  });
}
