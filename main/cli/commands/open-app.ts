import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { sleep } from '../../../shared/async.ts';
import { DockError } from '../../../shared/errors.ts';
import { productPath } from '../../store/paths.ts';
import { plainEnvironment } from '../../system/environment.ts';
import { adviceOnSandbox, describeAdvice, SANDBOX_DECLINED, SANDBOX_FAILURE } from '../../system/sandbox.ts';
import { findElectron } from '../electron-binary.ts';
import type { Invocation } from '../invocation.ts';
import { note } from '../output.ts';
import { standardError } from '../standard-streams.ts';
import serve from './serve.ts';

/** An app that fails sooner than this never opened, for want of a display or of its sandbox. */
const STARTUP_MS = 10_000;
/** Chromium's helpers hold its stderr too, and may outlive it. */
const LAST_WORDS_MS = 1000;
const KEPT_CHARACTERS = 64 * 1024;

interface Ending {
  code: number | null;
  wasEarly: boolean;
  /** The start of what it printed. */
  stderr: string;
}

async function runElectron(binary: string, flags: string[], signal: AbortSignal): Promise<Ending> {
  const startedAt = performance.now();
  // An installed app's binary knows where its code is.
  const args = process.versions.electron ? flags : [...flags, productPath()];
  const child = spawn(binary, args, { stdio: ['inherit', 'inherit', 'pipe'], env: plainEnvironment(), signal });
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    standardError.write(text);
    if (stderr.length < KEPT_CHARACTERS) stderr += text;
  });
  const closed = new AbortController();
  child.stderr.on('close', () => closed.abort());
  const [code] = await once(child, 'exit').catch(() => [1]);
  const wasEarly = performance.now() - startedAt < STARTUP_MS;
  await sleep(LAST_WORDS_MS, closed.signal);
  child.stderr.destroy();
  return { code, wasEarly, stderr };
}

/** False if no window opened. */
async function showWindow(binary: string, signal: AbortSignal): Promise<boolean> {
  let ending = await runElectron(binary, [], signal);
  if (ending.code !== 0 && SANDBOX_FAILURE.test(ending.stderr) && !signal.aborted) {
    note(`\n${describeAdvice(adviceOnSandbox(process.env.APPIMAGE ?? binary))}\n`);
    // With this flag the app asks the user before it opens a window.
    ending = await runElectron(binary, ['--no-sandbox'], signal);
  }
  const { code, wasEarly } = ending;
  if (code === 0 || signal.aborted) return true;
  if (wasEarly || code === SANDBOX_DECLINED) return false;
  throw new DockError(
    'internal',
    `The desktop app ended with ${code === null ? 'a signal' : `exit code ${code}`}.`,
    'Its messages above may say why.',
  );
}

export default async function openApp(invocation: Invocation): Promise<void> {
  const { options, signal } = invocation;
  const binary = process.versions.electron ? process.execPath : findElectron();
  if (binary && (await showWindow(binary, signal))) return;
  note(
    `${binary ? 'The desktop app did not start' : "Electron's binary is not installed"}, so the interface is served to your browser instead.`,
  );
  await serve({ ...invocation, operands: [], devices: [], options: { ...options, open: true } });
}
