import type { ApiGroup } from '../../../../../shared/model/wasefire.ts';
import { cipherImports } from './ciphers.ts';
import { ecImports } from './ec.ts';
import { ed25519Imports } from './ed25519.ts';
import { fingerprintImports } from './fingerprint.ts';
import type { WasefireImportContext, WasefireImports } from './group.ts';
import { hashImports } from './hashes.ts';
import { keyImports } from './keys.ts';
import { peripheralImports } from './peripherals.ts';
import { platformImports } from './platform.ts';
import { portImports } from './ports.ts';
import { schedulingImports } from './scheduling.ts';
import { storeImports } from './store.ts';
import { vendorImports } from './vendor.ts';

/** The return type makes the compiler check that none of the 138 imports is left out. */
export function hostFunctions(context: WasefireImportContext): WasefireImports<ApiGroup> {
  return {
    ...schedulingImports(context),
    ...peripheralImports(context),
    ...portImports(context),
    ...storeImports(context),
    ...platformImports(context),
    ...vendorImports(context),
    ...hashImports(context),
    ...cipherImports(context),
    ...ecImports(context),
    ...keyImports(context),
    ...ed25519Imports(context),
    ...fingerprintImports(context),
  };
}
