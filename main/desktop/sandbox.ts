/** The window runs in Chromium's sandbox, unless that cannot start and the user agrees to go without. */
import { app, clipboard, dialog } from 'electron';
import { adviceOnSandbox, describeAdvice } from '../system/sandbox.ts';
import { recall, remember } from './remembered.ts';

const BUTTONS = ['Do not open', 'Open without the sandbox', 'Copy the command'];
const DECLINE = 0;
const ACCEPT = 1;
const COPY = 2;

/** An AppImage's launcher adds the flag by itself where user namespaces are restricted, and says nothing. */
function isSandboxOff(): boolean {
  return app.commandLine.hasSwitch('no-sandbox');
}

/**
 * Must be called before the app is ready. `enableSandbox` removes `--no-sandbox` when Chromium has already started
 * without one, and then no window opens. See `App::EnableSandbox` in
 * https://github.com/electron/electron/blob/v43.4.1/shell/browser/api/electron_api_app.cc
 */
export function enforceSandbox(): void {
  if (!isSandboxOff()) app.enableSandbox();
}

export async function mayOpenWindow(): Promise<boolean> {
  // No launcher sets Electron's own variable, so it is the user's choice.
  if (!isSandboxOff() || process.env.ELECTRON_DISABLE_SANDBOX !== undefined) return true;
  if (recall('acceptsNoSandbox')) return true;
  const advice = adviceOnSandbox(process.env.APPIMAGE ?? process.execPath);
  for (;;) {
    const { response, checkboxChecked } = await dialog.showMessageBox({
      type: 'warning',
      title: 'wasmdock',
      message: 'Open wasmdock without Chromium’s sandbox?',
      detail: `The window shows only wasmdock’s own page. Without the sandbox, a fault in Chromium could give that page access to your files.\n\n${describeAdvice(advice)}`,
      buttons: advice.command ? BUTTONS : BUTTONS.slice(0, COPY),
      defaultId: DECLINE,
      cancelId: DECLINE,
      checkboxLabel: 'If I open it, do not ask again',
    });
    if (response === ACCEPT && checkboxChecked) remember('acceptsNoSandbox', true);
    if (response !== COPY) return response === ACCEPT;
    // The question comes back, because on Linux the clipboard empties when its owner ends.
    await clipboard.writeText(advice.command ?? '');
  }
}
