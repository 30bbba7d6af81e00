import { CommanderError } from 'commander';
import { version } from '../../package.json';
import { DockError, EXIT_CODES, toErrorData } from '../../shared/errors.ts';
import { logBugsOf } from '../store/bug-log.ts';
import { READER_LEFT } from './invocation.ts';
import { print, printFailure } from './output.ts';
import { createProgram } from './program.ts';
import { watchStandardOutput } from './standard-output.ts';
import { standardError } from './standard-streams.ts';

const EXIT_INTERRUPTED = 130;

/** Whatever else the command goes on to report, its result was lost. JSON could not be printed either. */
function failAtExit(failure: DockError): void {
  printFailure(failure, false);
  process.once('exit', () => {
    process.exitCode = EXIT_CODES[failure.code];
  });
}

/** The first Ctrl-C cancels, and lets the command clean up. The second ends it at once. */
function abortOnSignals(): AbortSignal {
  const abort = new AbortController();
  const interrupt = (): void => (abort.signal.aborted ? process.exit(EXIT_INTERRUPTED) : abort.abort());
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  standardError.watchErrors(() => abort.abort(READER_LEFT));
  watchStandardOutput((failure) => {
    abort.abort(READER_LEFT);
    if (failure) failAtExit(failure);
  });
  return abort.signal;
}

function usageError({ code, message }: CommanderError): DockError {
  const problem =
    code === 'commander.help' ? 'a command is missing or unknown' : message.replace(/^error: /, '').replace('\n', ' ');
  return new DockError('bad-usage', problem.charAt(0).toUpperCase() + problem.slice(1), 'Add --help to see the usage.');
}

async function main(): Promise<void> {
  logBugsOf('a command');
  const signal = abortOnSignals();
  try {
    // Not one of commander's options, which would take it from `applet install --version` too.
    if (['--version', '-V'].includes(process.argv[2] ?? '')) print(version);
    else await createProgram(signal).parseAsync();
  } catch (error) {
    if (!(error instanceof CommanderError && error.exitCode === 0)) {
      const failure = toErrorData(error instanceof CommanderError ? usageError(error) : error);
      printFailure(failure, process.argv.includes('--json'));
      process.exitCode = EXIT_CODES[failure.code];
    }
  }
}

void main();
