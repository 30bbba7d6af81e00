/** Why Linux keeps a user from a USB device: no udev rule for its ids, a rule that has not been applied, or a group. */
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Access, type AccessProblem, explainRefusal, isOpenToGroup, textOfSystemFile } from '../system/access.ts';
import type { UsbIds } from './usb-ids.ts';

const RULE_FOLDERS = ['/etc', '/run', '/usr/local/lib', '/usr/lib', '/lib'].map((root) => `${root}/udev/rules.d`);
/**
 * Numbered below 73, where systemd acts on `uaccess`.
 * https://github.com/systemd/systemd/blob/4fbc6ec56243/rules.d/73-seat-late.rules.in
 */
const OWN_RULES = '/etc/udev/rules.d/70-wasmdock.rules';
const APPLY_RULES = 'sudo udevadm control --reload && sudo udevadm trigger --subsystem-match=usb';

function hexId(id: number): string {
  return id.toString(16).padStart(4, '0');
}

export function udevRule({ vendorId, productId, productName }: UsbIds): string {
  const matches = [
    'SUBSYSTEM=="usb"',
    `ATTR{idVendor}=="${hexId(vendorId)}"`,
    `ATTR{idProduct}=="${hexId(productId)}"`,
  ];
  if (productName) matches.push(`ATTR{product}=="${productName}"`);
  return [...matches, 'MODE="0664"', 'GROUP="plugdev"', 'TAG+="uaccess"'].join(', ');
}

/** It appends, so that a rule for the other ids stays. */
export function udevAdvice(ids: UsbIds): string {
  return `Install the udev rule with \`echo '${udevRule(ids)}' | sudo tee -a ${OWN_RULES}\`, then run \`${APPLY_RULES}\`.`;
}

/** udev compares ids as the kernel spells them, in lower case. */
function coversIds(rules: string, { vendorId, productId }: UsbIds): boolean {
  return rules
    .replace(/\\\r?\n/g, '')
    .split('\n')
    .filter((line) => !line.trimStart().startsWith('#'))
    .some((line) => [vendorId, productId].every((id) => line.includes(`"${hexId(id)}"`)));
}

/** The file that has a rule for these ids. */
export function findUdevRule(ids: UsbIds, folders: readonly string[] = RULE_FOLDERS): string | undefined {
  return folders
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
    .find((path) => path.endsWith('.rules') && coversIds(textOfSystemFile(path), ids));
}

export function explainUsbRefusal(access: Access, ids: UsbIds, folders?: readonly string[]): AccessProblem {
  if (isOpenToGroup(access)) return explainRefusal(access, 'linux');
  const rule = findUdevRule(ids, folders);
  if (!rule) {
    const whose = ids.productName ? ', which are those of firmware from before March 2025' : '';
    const cause = `No udev rule has its ids, ${hexId(ids.vendorId)}:${hexId(ids.productId)}${whose}.`;
    return { cause, fix: udevAdvice(ids) };
  }
  // Without the group, the rule serves only the user at the desk, and not one who comes over SSH.
  if (textOfSystemFile(rule).includes('"plugdev"') && !/^plugdev:/m.test(access.groups))
    return {
      cause: `${rule} gives it to the group plugdev, which does not exist.`,
      fix: `Run \`sudo groupadd --system plugdev && ${APPLY_RULES}\`, and join that group.`,
    };
  return {
    cause: `${rule} has its ids, but has not been applied to it.`,
    fix: `Run \`${APPLY_RULES}\`. If that does not help, give the rule a GROUP that you are in.`,
  };
}
