/**
 * Runs a command in Zephyr's shell. See `shell_mgmt_exec` in
 * https://github.com/zephyrproject-rtos/zephyr/blob/02ae9a5500aa/subsys/mgmt/mcumgr/grp/shell_mgmt/src/shell_mgmt.c
 */
import type { Wait } from '../../../shared/async.ts';
import { DockError, hasCode } from '../../../shared/errors.ts';
import type { ShellResult } from '../../../shared/model/smp.ts';
import { LINE_BREAK, stripEscapes } from '../../../shared/text.ts';
import type { SmpConnection } from './connection.ts';
import { SmpRefusal } from './errors.ts';
import type { Body } from './packet.ts';

/** With CONFIG_MCUMGR_GRP_SHELL_LEGACY_RC_RETURN_CODE, the command's status is in `rc`. */
export function shellResultIn({ o, ret, rc }: Body): ShellResult {
  const status = ret ?? rc ?? 0;
  if (typeof o !== 'string' || typeof status !== 'number')
    throw new DockError('bad-reply', "The device's reply has no output or no status.", "See the device's log.");
  // The shell first ends the line that it takes the command to have been typed on.
  const output = stripEscapes(o).split(LINE_BREAK).join('\n').replace(/^\n/, '');
  return { output, status };
}

/** The request is sent once, since a command that ran twice might do harm. */
export async function runShell(connection: SmpConnection, line: string, wait: Wait): Promise<ShellResult> {
  // Shows that the device is there, so that silence after it means something else.
  await connection.optional('parameters', {}, wait);
  try {
    return shellResultIn(await connection.call('write', 'shell', { argv: [line] }, { ...wait, once: true }));
  } catch (error) {
    if (error instanceof SmpRefusal && typeof error.reply.o === 'string') return shellResultIn(error.reply);
    if (!hasCode(error, 'no-answer')) throw error;
    throw new DockError(
      'no-answer',
      `${error.message} The command may have run, and was not sent again.`,
      "Give a slow command a longer --timeout. One that resets the device, or is too long for the device's buffer, gets no answer.",
      { cause: error },
    );
  }
}
