import { deviceFunctionFor, handlerExport } from '../../protocols/wamr/abi.ts';
import { encodePayload } from '../../protocols/wamr/payload.ts';
import { judgeModule } from '../../protocols/wamr/verdict.ts';
import { Evidence, type PlatformSupport } from '../platform.ts';

export const wamr: PlatformSupport = {
  recognise(module) {
    if (handlerExport(module, 'on_init')) return Evidence.conclusive;
    return module.importedFunctions().filter(deviceFunctionFor).length;
  },
  judge: (_module, build) => judgeModule(build.symbols.module),
  // The name goes into a URL that the device does not percent-decode.
  forbiddenInName: /[&\p{Cc}]/gu,
  payloadWarnings: (payload) => encodePayload(payload).warnings,
  // WAMR allocates through the exported runtime.
  project: { cHeader: 'applet.h', assemblyScriptOptions: { exportRuntime: true } },
  loadDriver: async () => (await import('./driver.ts')).wamrDriver,
};
