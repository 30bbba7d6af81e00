import type { Operations } from '../../shared/api.ts';
import { DockError } from '../../shared/errors.ts';
import { type Dispatch, dispatchTo } from '../../shared/rpc/callee.ts';
import { INPUT_SCHEMAS } from '../../shared/schemas.ts';
import { Fleet } from './fleet.ts';
import { appletOperations } from './operations/applets.ts';
import { boardOperations } from './operations/board.ts';
import { crashOperations } from './operations/crashes.ts';
import { deviceOperations } from './operations/devices.ts';
import { doctorOperations } from './operations/doctor.ts';
import { firmwareOperations } from './operations/firmware.ts';
import { logOperations } from './operations/logs.ts';
import { messageOperations } from './operations/messages.ts';
import { platformOperations } from './operations/platform.ts';
import { scenarioOperations } from './operations/scenarios.ts';
import { smpOperations } from './operations/smp.ts';
import { sourceOperations } from './operations/sources.ts';
import { symbolOperations } from './operations/symbols.ts';
import { Services } from './services.ts';

export interface Core {
  dispatch: Dispatch;
  /** Every call must have ended first. */
  close(): Promise<void>;
}

function validated(name: string, input: unknown): unknown {
  if (!Object.hasOwn(INPUT_SCHEMAS, name)) return input;
  const { data, error } = INPUT_SCHEMAS[name as keyof Operations].safeParse(input);
  const [issue] = error?.issues ?? [];
  if (!issue) return data;
  throw new DockError(
    'bad-usage',
    `The value of "${issue.path.join('.') || name}" is not valid. ${issue.message}.`,
    'Correct it, then try again.',
  );
}

/** Implements the API over a data folder. There must be one core to a folder: `host/` sees to that. */
export function openCore(home: string): Core {
  const services = new Services(home);
  const fleet = new Fleet(services);
  const dispatch = dispatchTo<Operations>({
    ...deviceOperations(services, fleet),
    ...appletOperations(services, fleet),
    ...messageOperations(fleet),
    ...platformOperations(fleet),
    ...firmwareOperations(services, fleet),
    ...smpOperations(services, fleet),
    ...boardOperations(fleet),
    ...scenarioOperations(services, fleet),
    ...logOperations(services, fleet),
    ...doctorOperations(services, fleet),
    ...crashOperations(services, fleet),
    ...sourceOperations(services),
    ...symbolOperations(services),
  });
  return {
    dispatch: (name, input, context) => dispatch(name, validated(name, input), context),
    async close() {
      await fleet.close();
      await services.close();
    },
  };
}
