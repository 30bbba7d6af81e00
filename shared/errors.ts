import type { Crash } from './model/crashes.ts';

/** Every error code, with the exit code that the CLI gives it. Scripts depend on both. */
export const EXIT_CODES = {
  'already-exists': 1,
  cancelled: 1,
  'device-locked': 1,
  'device-refused': 1,
  'file-unwritable': 1,
  'expectation-failed': 1,
  internal: 1,
  'mock-mismatch': 1,
  'native-module': 1,
  'program-failed': 1,
  'no-symbols': 1,
  'no-trace': 1,
  'no-way-back': 1,
  'not-found': 1,
  'start-failed': 1,
  'store-unusable': 1,
  'unsuitable-module': 1,
  unsupported: 1,
  downgrade: 1,
  'unsuitable-firmware': 1,
  'up-to-date': 1,
  'update-reverted': 1,

  'bad-address': 2,
  'bad-payload': 2,
  'bad-usage': 2,
  'file-unreadable': 2,
  'malformed-file': 2,
  'too-large': 2,

  'bad-reply': 3,
  'connection-refused': 3,
  'console-ended': 3,
  'core-lost': 3,
  'handler-crashed': 3,
  'link-lost': 3,
  'no-answer': 3,
  'no-device': 3,
  'no-permission': 3,
  'port-busy': 3,

  'applet-crashed': 4,
} as const;

export type ErrorCode = keyof typeof EXIT_CODES;

/** An error as it crosses a process boundary, and as `--json` prints it. */
export interface ErrorData {
  code: ErrorCode;
  /** What happened. */
  message: string;
  /** What to do next. */
  hint: string;
  /** The crash that caused the failure, where one did. */
  crash?: Crash;
}

export class DockError extends Error {
  override readonly name: string = 'DockError';
  readonly crash: Crash | undefined;

  /** `cause` is the lower error that this one explains. It stays in this process, for its log. */
  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly hint: string,
    options: { cause?: unknown; crash?: Crash | undefined } = {},
  ) {
    super(message, options);
    this.crash = options.crash;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function hasCode(error: unknown, code: ErrorCode): error is DockError {
  return error instanceof DockError && error.code === code;
}

export function cancelled(): DockError {
  return new DockError('cancelled', 'Cancelled.', 'Run it again when you are ready.');
}

/** A fault in a file that the user wrote, with its place as editors and terminals link it. */
export function faultAt(file: string, line: number, problem: string, hint: string): DockError {
  return new DockError('malformed-file', `${file}:${line}: ${problem}`, hint);
}

/** Writes a bug down. Returns where the user can find it, if anywhere. */
export type BugRecorder = (error: unknown, operation: string | undefined) => string | null;

let bugRecorder: BugRecorder = (error) => {
  console.error(error);
  return null;
};

/** Each process, thread and page says where its bugs go. */
export function onBug(recorder: BugRecorder): void {
  bugRecorder = recorder;
}

export function recordBug(error: unknown, operation?: string): string | null {
  return bugRecorder(error, operation);
}

/** An error that explains another can hide a slip of ours. Those that Node throws for bad input have a code. */
function hidesBug({ cause }: Error): boolean {
  const isSlip = (cause instanceof TypeError || cause instanceof ReferenceError) && !('code' in cause);
  return isSlip || (cause instanceof Error && hidesBug(cause));
}

/** An error that is not a `DockError` is a bug, and its stack is recorded here, before it is lost to the user's view. */
export function toErrorData(error: unknown, operation?: string): ErrorData {
  if (error instanceof DockError) {
    const { code, message, hint, crash } = error;
    if (hidesBug(error) || (code === 'internal' && 'cause' in error)) recordBug(error, operation);
    return crash ? { code, message, hint, crash } : { code, message, hint };
  }
  const place = recordBug(error, operation);
  const details = place ? `, and its details are in ${place}` : '';
  return {
    code: 'internal',
    message: `Unexpected error: ${messageOf(error)}`,
    hint: `This is a bug in wasmdock${details}. Please report it, with the output of \`wasmdock doctor --report\`.`,
  };
}

export function fromErrorData({ code, message, hint, crash }: ErrorData): DockError {
  return new DockError(code, message, hint, { crash });
}
