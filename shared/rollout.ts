import { type ErrorData, toErrorData } from './errors.ts';

export const DEFAULT_PARALLEL = 4;

/** `skipped` is for a device that a failure elsewhere, or cancelling, kept from being started. */
export type DeviceResult<T> = { device: string } & (
  | { status: 'done'; result: T }
  | { status: 'up-to-date' | 'failed'; error: ErrorData }
  | { status: 'skipped' }
);

export interface RolloutOptions<T> {
  parallel: number;
  signal?: AbortSignal;
  onResult?(result: DeviceResult<T>): void;
}

/** One device first, as a canary, and then several at a time. After a failure no more are started, and none is stopped. */
export async function rollOut<T>(
  devices: readonly string[],
  work: (device: string) => Promise<T>,
  { parallel, signal, onResult }: RolloutOptions<T>,
): Promise<DeviceResult<T>[]> {
  const waiting = [...devices];
  const results = new Map<string, DeviceResult<T>>();
  const some = (status: string): boolean => [...results.values()].some((each) => each.status === status);
  const goesOn = (): boolean => waiting.length > 0 && !signal?.aborted && !some('failed');
  const takeNext = async (): Promise<void> => {
    const device = waiting.shift() as string;
    const outcome = await work(device).then(
      (result): DeviceResult<T> => ({ device, status: 'done', result }),
      (thrown): DeviceResult<T> => {
        const error = toErrorData(thrown);
        return { device, status: error.code === 'up-to-date' ? error.code : 'failed', error };
      },
    );
    results.set(device, outcome);
    onResult?.(outcome);
  };
  // A device that needed nothing has proved nothing.
  while (goesOn() && !some('done')) await takeNext();
  await Promise.all(
    Array.from({ length: parallel }, async () => {
      while (goesOn()) await takeNext();
    }),
  );
  return devices.map((device) => results.get(device) ?? { device, status: 'skipped' });
}

/**
 * Among several devices, an error has to say which it is about. Looking at the text only keeps the name from being
 * shown twice: nothing else depends on it, and any wording gives a true sentence.
 */
export function withDeviceName(device: string, error: ErrorData): ErrorData {
  return error.message.startsWith(`${device} `) ? error : { ...error, message: `${device}: ${error.message}` };
}
