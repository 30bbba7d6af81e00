import type { Operations } from '../../shared/api.ts';
import { TaskQueue } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import { type Dispatch, dispatchTo } from '../../shared/rpc/callee.ts';
import { INPUT_SCHEMAS } from '../../shared/schemas.ts';
import { Fleet } from './fleet.ts';
import { operationLoader } from './operations/index.ts';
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
  const handlersOf = operationLoader(services, fleet);
  const loading = new TaskQueue();
  return {
    dispatch(name, input, context) {
      const checked = validated(name, input);
      // Through a queue, so that calls start in the order of their arrival, whichever of them had to be loaded.
      const loaded = loading.run(() => handlersOf(name));
      return loaded.then((handlers) => dispatchTo(handlers)(name, checked, context));
    },
    async close() {
      await fleet.close();
      await services.close();
    },
  };
}
