/** Loads the packages that have a binary, each on first use. One that fails is named, and takes nothing else down. */
import { createRequire } from 'node:module';
import { explainLoadFailure } from './native-failure.ts';

async function load<Module>(name: string, needed: string, importIt: () => Promise<Module>): Promise<Module> {
  try {
    return await importIt();
  } catch (error) {
    throw explainLoadFailure(name, needed, error);
  }
}

export function loadSerialPort(): Promise<typeof import('serialport')> {
  return load('serialport', 'serial ports need', () => import('serialport'));
}

/** The part of `serialport` that has its binary. It is all that listing ports needs, and loads in a third of the time. */
export function loadSerialBinding(): Promise<typeof import('@serialport/bindings-cpp')> {
  return load('serialport', 'serial ports need', () => import('@serialport/bindings-cpp'));
}

export function loadUsb(): Promise<typeof import('usb')> {
  return load('usb', 'Wasefire devices on USB need', () => import('usb'));
}

/** For the few system calls that neither Node nor a package offers. */
export async function loadKoffi(): Promise<typeof import('koffi').default> {
  return (await load('koffi', 'system calls need', () => import('koffi'))).default;
}

/**
 * Synchronous, as all of the store is. npm leaves the package out where it has no binary, as on a Raspberry Pi with a
 * 32-bit system. It is a copy of the module that Node has had since 22, which then takes its place.
 */
export function loadSqlite(): typeof import('@photostructure/sqlite') {
  const name = '@photostructure/sqlite';
  try {
    return createRequire(import.meta.url)(name);
  } catch (error) {
    const isLeftOut = (error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND';
    const builtIn = isLeftOut && process.getBuiltinModule('node:sqlite');
    if (builtIn) return builtIn as typeof import('@photostructure/sqlite');
    throw explainLoadFailure(name, 'the data folder needs', error);
  }
}
