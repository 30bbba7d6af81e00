/** Why a user may not open a device file, and the fix. */
import { accessSync, constants, readFileSync, statSync } from 'node:fs';
import { userInfo } from 'node:os';
import { shellWord } from '../../shared/command-words.ts';

const GROUP_READ_WRITE = 0o060;

/** What decides whether a user may open a file. */
export interface Access {
  path: string;
  mode: number;
  gid: number;
  user: string;
  /** The text of /etc/group. */
  groups: string;
}

export interface AccessProblem {
  cause: string;
  fix: string;
}

/** Empty if it cannot be read. */
export function textOfSystemFile(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

export function mayReadAndWrite(path: string): boolean {
  try {
    accessSync(path, constants.R_OK | constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

export function accessTo(path: string): Access {
  const { mode, gid } = statSync(path);
  return { path, mode, gid, user: userInfo().username, groups: textOfSystemFile('/etc/group') };
}

export function isOpenToGroup({ mode, gid }: Access): boolean {
  return gid !== 0 && (mode & GROUP_READ_WRITE) === GROUP_READ_WRITE;
}

/** A line of /etc/group is `name:password:id:members`. A group that has no line goes by its id. */
function findGroup(groups: string, gid: number): { group: string; members: string[] } {
  const rows = groups.split('\n').map((line) => line.split(':'));
  const row = rows.find((fields) => fields[2] === String(gid));
  const members = row?.[3] ?? '';
  return { group: row?.[0] ?? String(gid), members: members.split(',') };
}

export function explainRefusal(access: Access, system: NodeJS.Platform): AccessProblem {
  const { path, gid, user, groups } = access;
  if (system !== 'linux' || !isOpenToGroup(access))
    return {
      cause: 'You may not open it, and no group would let you.',
      fix: `Until it is next plugged in, \`sudo chmod a+rw ${shellWord(path)}\` opens it to all.`,
    };
  const { group, members } = findGroup(groups, gid);
  if (members.includes(user))
    return {
      cause: `You joined ${group} after this session began.`,
      fix: 'Log out and in again, then start wasmdock anew.',
    };
  return {
    cause: `It belongs to the group ${group}, which you are not in.`,
    fix: `Run \`sudo usermod -aG ${shellWord(group)} ${shellWord(user)}\`, then log out and in again.`,
  };
}
