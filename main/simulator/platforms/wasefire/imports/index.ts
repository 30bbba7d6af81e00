import type { ApiGroup } from '../../../../../shared/model/wasefire.ts';
import { cipherImports } from './ciphers.ts';
import { ecImports } from './ec.ts';
import { ed25519Imports } from './ed25519.ts';
import { fingerprintImports } from './fingerprint.ts';
import type { Caller, Group } from './group.ts';
import { hashImports } from './hashes.ts';
import { keyImports } from './keys.ts';
import { peripheralImports } from './peripherals.ts';
import { platformImports } from './platform.ts';
import { portImports } from './ports.ts';
import { schedulingImports } from './scheduling.ts';
import { storeImports } from './store.ts';
import { vendorImports } from './vendor.ts';

/** The return type makes the compiler check that none of the 138 imports is left out. */
export function hostFunctions(caller: Caller): Group<ApiGroup> {
  return {
    ...schedulingImports(caller),
    ...peripheralImports(caller),
    ...portImports(caller),
    ...storeImports(caller),
    ...platformImports(caller),
    ...vendorImports(caller),
    ...hashImports(caller),
    ...cipherImports(caller),
    ...ecImports(caller),
    ...keyImports(caller),
    ...ed25519Imports(caller),
    ...fingerprintImports(caller),
  };
}
