import type { Capabilities, SimulatorCapabilities } from './capabilities.ts';

export const WAMR: Capabilities = {
  title: 'WAMR',
  article: 'a',
  transports: ['tcp', 'serial', 'listen', 'unix'],
  sharesPortWithConsole: true,
  needsConsoleForCrashes: true,
  holdsSeveralApplets: true,
  reportsAppletStatus: false,
  restartsInPlace: false,
  requests: 'url',
  hasEvents: true,
  hasBundles: false,
  replaysOnSimulator: false,
  hasPlatformCommands: false,
  firmware: null,
  appletExtensions: ['.wasm', '.aot'],
  precompiledKinds: ['aot'],
  installSettings: ['heap', 'timers', 'watchdogMs'],
  languages: ['assemblyscript', 'c'],
  simulator: {
    description: 'A WAMR device that runs on this computer, and keeps its applets.',
    settings: ['sensors', 'grants'],
    hasMcuboot: false,
    clientAddress: '127.0.0.1:8888',
  },
};

export const WAMR_ON_ZEPHYR: SimulatorCapabilities = {
  ...WAMR.simulator,
  description: 'A WAMR device with MCUboot that runs on this computer, so its firmware can be updated.',
  hasMcuboot: true,
};
