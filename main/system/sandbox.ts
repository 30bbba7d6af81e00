/**
 * Why Chromium's sandbox does not start on Linux, and the fix.
 * https://github.com/chromium/chromium/blob/4ab9c4b09267/docs/security/apparmor-userns-restrictions.md
 */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { realPath } from './real-path.ts';

/** The desktop app ends with this if the user will not have a window without the sandbox. */
export const SANDBOX_DECLINED = 77;

/** What Chromium prints as it gives up, before any of our code runs. */
export const SANDBOX_FAILURE = /No usable sandbox!|The SUID sandbox helper binary|Running as root without --no-sandbox/;

export interface SandboxAdvice {
  cause: string;
  fix: string;
  /** For a shell. Null if there is none to run. */
  command: string | null;
}

export interface SandboxFacts {
  isRoot: boolean;
  /** By its name for `sysctl`. Null if this kernel has no such setting. */
  setting(name: string): string | null;
}

const THIS_SYSTEM: SandboxFacts = {
  isRoot: process.getuid?.() === 0,
  setting(name) {
    try {
      return readFileSync(`/proc/sys/${name.replaceAll('.', '/')}`, 'utf8').trim();
    } catch {
      return null;
    }
  },
};

/** The settings that turn user namespaces off when they are 0, each with a value that turns them on. */
const SWITCHES = { 'kernel.unprivileged_userns_clone': 1, 'user.max_user_namespaces': 10_000 };

function quoteForShell(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

/** It writes a profile for this one program. Each path gets its own, since an AppImage and a checkout may both be there. */
function allowInAppArmor(program: string): string {
  const path = realPath(program);
  const name = `wasmdock-${createHash('sha256').update(path).digest('hex').slice(0, 8)}`;
  // AppArmor takes a path for a pattern.
  const pattern = path.replace(/[\\"*?[\]{}^]/g, '\\$&');
  const profile = `abi <abi/4.0>, profile ${name} "${pattern}" flags=(unconfined) { userns, }`;
  const file = `/etc/apparmor.d/${name}`;
  return `printf '%s\\n' ${quoteForShell(profile)} | sudo tee ${file} && sudo apparmor_parser -r ${file}`;
}

/** `program` is the file that the user starts: an AppImage, or Electron's binary. */
export function adviceOnSandbox(program: string, { isRoot, setting }: SandboxFacts = THIS_SYSTEM): SandboxAdvice {
  if (isRoot)
    return {
      cause: 'Chromium’s sandbox does not run as root.',
      fix: 'Start wasmdock as an ordinary user.',
      command: null,
    };
  for (const [name, value] of Object.entries(SWITCHES)) {
    if (setting(name) !== '0') continue;
    return {
      cause: `Chromium’s sandbox needs user namespaces, which ${name} turns off on this system.`,
      fix: 'This turns them on until the next boot:',
      command: `sudo sysctl ${name}=${value}`,
    };
  }
  if (setting('kernel.apparmor_restrict_unprivileged_userns') === '1')
    return {
      cause:
        'Chromium’s sandbox needs user namespaces, which this system allows only to programs with an AppArmor profile.',
      fix: 'Install the deb, which has one, or add one for this copy, and start wasmdock again:',
      command: allowInAppArmor(program),
    };
  return {
    cause: 'Chromium’s sandbox did not start, or --no-sandbox turned it off.',
    fix: 'Leave out that flag if you gave it. On Linux it needs user namespaces, which `unshare -Ur true` tries.',
    command: null,
  };
}

export function describeAdvice({ cause, fix, command }: SandboxAdvice): string {
  return command ? `${cause} ${fix}\n\n${command}` : `${cause} ${fix}`;
}
