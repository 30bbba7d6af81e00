import type { Capabilities } from './capabilities.ts';

export const EMBEDDED_WASM: Capabilities = {
  title: 'embedded-wasm',
  article: 'an',
  transports: [],
  sharesPortWithConsole: false,
  needsConsoleForCrashes: false,
  holdsSeveralApplets: false,
  reportsAppletStatus: true,
  restartsInPlace: false,
  requests: 'none',
  hasEvents: false,
  hasBundles: false,
  replaysOnSimulator: false,
  hasPlatformCommands: false,
  firmware: null,
  appletExtensions: ['.wasm'],
  precompiledKinds: [],
  installSettings: [],
  languages: ['assemblyscript', 'c'],
  simulator: {
    description: 'A board with I2C, SPI, UART and GPIO that runs on this computer, with a few parts attached.',
    settings: ['wire', 'sensors', 'parts', 'mock', 'positiveErrors'],
    hasMcuboot: false,
    clientAddress: null,
  },
};
