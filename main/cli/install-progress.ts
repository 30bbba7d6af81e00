import type { InstallProgress, InstallResult, ModuleReport } from '../../shared/model/applets.ts';
import { formatBytes } from '../../shared/units.ts';
import { note, warn } from './output.ts';

export function warnOfFindings({ fileName, findings }: ModuleReport): void {
  for (const { message, hint } of findings) warn(`${fileName}: ${message} ${hint}`);
}

/** Shows an install's progress on a terminal, and says why a cancelled one does not stop at once. */
export function showProgress(signal: AbortSignal): (progress: InstallProgress) => void {
  let sending = false;
  signal.addEventListener(
    'abort',
    () => sending && note('\nFinishing the frame first, since half of one would wedge the device.'),
  );
  return (progress) => {
    sending = progress.phase === 'sending' && progress.sent < progress.total;
    if (progress.phase === 'checked') warnOfFindings(progress.report);
    if (progress.phase !== 'sending' || !process.stderr.isTTY) return;
    process.stderr.write(
      `\r\x1b[K${sending ? `Sending ${formatBytes(progress.sent)} of ${formatBytes(progress.total)}` : ''}`,
    );
  };
}

export function describeChecks(verb: string, { applet, checked, unchecked }: Omit<InstallResult, 'report'>): string[] {
  return [`${verb} ${applet.name}: ${checked.join(', and ')}.`, ...unchecked.map((what) => `Not checked: ${what}.`)];
}
