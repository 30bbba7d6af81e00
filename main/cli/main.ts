import { CommanderError } from 'commander';
import { version } from '../../package.json';
import { DockError, EXIT_CODES, toErrorData } from '../../shared/errors.ts';
import { READER_LEFT } from './invocation.ts';
import { print, printFailure } from './output.ts';
import { createProgram } from './program.ts';

const EXIT_INTERRUPTED = 130;

/** The first Ctrl-C cancels, and lets the command clean up. The second ends it at once. */
function abortOnSignals(): AbortSignal {
  const abort = new AbortController();
  const interrupt = (): void => (abort.signal.aborted ? process.exit(EXIT_INTERRUPTED) : abort.abort());
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  // The reader of a pipe has left, as `head` does.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => abort.abort(READER_LEFT));
  return abort.signal;
}

function usageError({ code, message }: CommanderError): DockError {
  const problem =
    code === 'commander.help' ? 'a command is missing or unknown' : message.replace(/^error: /, '').replace('\n', ' ');
  return new DockError('bad-usage', problem.charAt(0).toUpperCase() + problem.slice(1), 'Add --help to see the usage.');
}

try {
  // Not one of commander's options, which would take it from `applet install --version` too.
  if (['--version', '-V'].includes(process.argv[2] ?? '')) print(version);
  else await createProgram(abortOnSignals()).parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError && error.exitCode === 0)) {
    const failure = toErrorData(error instanceof CommanderError ? usageError(error) : error);
    printFailure(failure, process.argv.includes('--json'));
    if (failure.code === 'internal' && process.env.WASMDOCK_DEBUG) console.error(error);
    process.exitCode = EXIT_CODES[failure.code];
  }
}
