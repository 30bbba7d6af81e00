/** The keys that an MCUboot image must be signed with, once there are any. */
import { DockError } from '../../shared/errors.ts';
import type { TrustedKey } from '../../shared/model/firmware.ts';
import type { Inputs } from '../../shared/schemas.ts';
import { readKeyFile } from '../images/key-file.ts';
import { describeKey } from '../images/signatures.ts';
import type { Database } from '../store/database.ts';

const SETTING = 'trustedKeys';

interface KeyListing {
  keys: TrustedKey[];
  /** These two are only for a file that was added. */
  added?: string[];
  warnings?: string[];
}

/** As PEM. */
export function trustedKeys(database: Database): string[] {
  return database.setting<string[]>(SETTING, []);
}

export function changeTrustedKeys(database: Database, { add, remove }: Inputs['firmware.keys']): KeyListing {
  const before = trustedKeys(database);
  const kept = before.filter((pem) => describeKey(pem).id !== remove?.toLowerCase());
  if (remove && kept.length === before.length)
    throw new DockError('not-found', `No trusted key has the id ${remove}.`, '`wasmdock firmware keys` lists them.');
  const file = add && readKeyFile(add.name, add.bytes);
  const keys = [...new Set([...kept, ...(file?.keys ?? [])])];
  if (add || remove) database.saveSetting(SETTING, keys);
  const added = keys.slice(kept.length).map((pem) => describeKey(pem).id);
  return { keys: keys.map(describeKey), ...(file && { added, warnings: file.warnings }) };
}
