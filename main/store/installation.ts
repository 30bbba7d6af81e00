import { arch, homedir, release, type } from 'node:os';
import { version } from '../../package.json';
import type { Installation } from '../../shared/model/devices.ts';
import { tailOfBugLog } from './bug-log.ts';
import { productPath } from './paths.ts';

const BUG_LOG_LENGTH = 30_000;

/** It needs no core, so that a report can be made of one that does not start. */
export function describeInstallation(home: string): Installation {
  const { node, electron = 'none' } = process.versions;
  return {
    facts: [
      ['wasmdock', version],
      ['System', `${type()} ${release()} ${arch()}`],
      ['Node', node],
      ['Electron', electron],
      ['Installed in', productPath()],
      ['Data folder', home],
    ],
    bugLog: tailOfBugLog(home, BUG_LOG_LENGTH),
    userFolder: homedir(),
  };
}
