import type { Capabilities } from './capabilities.ts';

export const WASEFIRE: Capabilities = {
  title: 'Wasefire',
  article: 'a',
  transports: ['usb', 'tcp', 'unix'],
  sharesPortWithConsole: false,
  needsConsoleForCrashes: false,
  holdsSeveralApplets: false,
  reportsAppletStatus: true,
  restartsInPlace: true,
  requests: 'bytes',
  hasEvents: false,
  hasBundles: true,
  replaysOnSimulator: true,
  hasPlatformCommands: true,
  firmware: 'wasefire',
  appletExtensions: ['.wasm', '.wfb'],
  precompiledKinds: ['pulley', 'native'],
  installSettings: ['version', 'board', 'sideTable', 'dryRun'],
  languages: ['assemblyscript', 'c', 'rust'],
  simulator: {
    description: 'A Wasefire board that runs on this computer, and keeps its applet and store.',
    settings: ['board', 'apiVersion', 'sideTable', 'deny', 'wire'],
    hasMcuboot: false,
    clientAddress: '127.0.0.1:3457',
  },
};
