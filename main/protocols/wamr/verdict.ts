/** Whether a module suits a WAMR device. A device itself accepts nearly anything, and then stays silent. */
import { type Finding, finding } from '../../../shared/model/applets.ts';
import { type Feature, featureOf, instructionsOf } from '../../wasm/instructions.ts';
import type { Import, WasmModule } from '../../wasm/module.ts';
import { deviceFunctionFor, deviceGlobalFor, HANDLERS, type HandlerName, handlerExport, IMPORTS } from './abi.ts';

const NAMES_SHOWN = 8;

/** A call to one of these leads the device to call a handler later. */
const HANDLER_FOR_IMPORT: Record<string, HandlerName> = {
  wasm_register_resource: 'on_request',
  wasm_sub_event: 'on_request',
  wasm_create_timer: 'on_timer_callback',
  wasm_sensor_open: 'on_sensor_event',
};

function listed(imports: Import[]): string {
  const names = imports.slice(0, NAMES_SHOWN).map(({ module, name }) => `${module}.${name}`);
  return names.join(', ') + (imports.length > NAMES_SHOWN ? ` and ${imports.length - NAMES_SHOWN} more` : '');
}

/** The features that a stock device refuses to load, each with the first function that uses it. */
export function refusedFeatures(module: WasmModule): Map<Feature, number | null> {
  const features = new Map<Feature, number | null>(module.memory()?.shared ? [['threads', null]] : []);
  module.bodies().forEach((body, position) => {
    for (const instruction of instructionsOf(module.bytes, body)) {
      const feature = featureOf(module.bytes, instruction);
      if (feature && !features.has(feature)) features.set(feature, module.importedFunctions().length + position);
    }
  });
  return features;
}

/** Imports other than functions and memory must link, or the install fails. */
export function unlinkableImports(module: WasmModule): Import[] {
  const links = (entry: Import): boolean =>
    entry.kind === 'function' || entry.kind === 'memory' || deviceGlobalFor(entry) !== undefined;
  return module.imports().filter((entry) => !links(entry));
}

function* featureFindings(module: WasmModule): Generator<Finding> {
  for (const [feature, index] of refusedFeatures(module)) {
    const where = index === null ? '' : ` (in ${module.functionNames().get(index) ?? `function ${index}`})`;
    const hint = 'With clang, compile with -mcpu=mvp. If your device was built with the feature, force the install.';
    yield finding('blocker', 'unsupported-feature', `It uses ${feature}${where}, which a stock device refuses.`, hint);
  }
}

function* handlerFindings(module: WasmModule): Generator<Finding> {
  if (!handlerExport(module, 'on_init')) {
    const message = 'It does not export on_init. The device would report success and never run it.';
    yield finding(
      'blocker',
      'missing-on-init',
      message,
      'Export a function on_init; with clang, link with -Wl,--export=on_init.',
    );
  }
  const imported = module.importedFunctions().map(deviceFunctionFor);
  for (const [handler, expected] of Object.entries(HANDLERS) as [HandlerName, string][]) {
    const name = handlerExport(module, handler);
    const actual = name && module.exportType(name);
    const cause = imported.find((entry) => entry && HANDLER_FOR_IMPORT[entry] === handler);
    if (actual && !actual.startsWith(expected)) {
      const message = `${name} is ${actual}, but the device calls it as ${expected}.`;
      yield finding('warning', 'handler-signature', message, 'Correct its parameters.');
    } else if (!name && cause) {
      const message = `It imports ${cause} but does not export ${handler}, so what arrives for it is dropped.`;
      yield finding('warning', 'missing-handler', message, `Export ${handler}.`);
    }
  }
}

function* importFindings(module: WasmModule): Generator<Finding> {
  const unlinkable = unlinkableImports(module);
  if (unlinkable.length > 0) {
    const message = `It imports ${listed(unlinkable)}, which the device cannot provide.`;
    yield finding(
      'blocker',
      'unlinkable-import',
      message,
      'Link it as a static module that defines its own globals and table.',
    );
  }
  const unknown = module.importedFunctions().filter((entry) => !deviceFunctionFor(entry));
  if (unknown.length > 0) {
    const hint = unknown.some((entry) => entry.module.startsWith('wasi'))
      ? 'Applets have no WASI. Compile for wasm32 with -nostdlib, and use the built-in libc.'
      : "Remove the calls, unless your device's firmware adds these functions.";
    yield finding('warning', 'unknown-import', `A stock device lacks ${listed(unknown)}. A call to one traps.`, hint);
  }
  if (module.importedFunctions().some((entry) => deviceFunctionFor(entry)?.endsWith('_native_call'))) {
    const message = 'It uses widgets, which a stock device lacks. A call to one traps there.';
    yield finding('warning', 'needs-display', message, 'Use the simulator, or a device that is built with the GUI.');
  }
  for (const entry of module.importedFunctions()) {
    const name = deviceFunctionFor(entry);
    if (!name || IMPORTS[name] === entry.type) continue;
    const message = `It imports ${entry.name} as ${entry.type}, but the device has ${IMPORTS[name]}. A call to it traps.`;
    const hint = name === 'abort' ? 'With AssemblyScript, compile with --use abort=.' : 'Correct its declaration.';
    yield finding('warning', 'import-signature', message, hint);
  }
}

export function judgeModule(module: WasmModule): Finding[] {
  return [...featureFindings(module), ...handlerFindings(module), ...importFindings(module)];
}
