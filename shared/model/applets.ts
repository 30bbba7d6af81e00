import type { Platform } from './devices.ts';

export interface Applet {
  name: string;
  /** Bytes of heap that the device set aside for it. */
  heap: number;
  /** Null if it was installed by another tool. */
  build: { id: string; fileName: string; size: number; debugInfo: DebugInfoKind; installedAt: string } | null;
}

/** The best that a file offers for decoding a crash. */
export type DebugInfoKind = 'dwarf' | 'source-map' | 'names' | 'none';

export interface Finding {
  /** A blocker stops an install unless it is forced. */
  severity: 'blocker' | 'warning';
  code: string;
  message: string;
  hint: string;
}

/** What is known of a module before it is sent anywhere. */
export interface ModuleReport {
  fileName: string;
  kind: 'wasm' | 'aot';
  platform: Platform;
  size: number;
  /** The size of the copy that a device gets. */
  sentSize: number;
  debugInfo: DebugInfoKind;
  imports: string[];
  exports: string[];
  findings: Finding[];
}

export function blockersOf({ findings }: ModuleReport): Finding[] {
  return findings.filter((finding) => finding.severity === 'blocker');
}

export const DEBUG_INFO_TEXT: Record<DebugInfoKind, string> = {
  dwarf: 'DWARF',
  'source-map': 'source map',
  names: 'function names only',
  none: 'none',
};

/** Emitted in this order. `replacing` comes only when an applet of that name is removed first. */
export type InstallProgress =
  | { phase: 'checking' }
  | { phase: 'checked'; report: ModuleReport }
  | { phase: 'replacing' }
  | { phase: 'sending'; sent: number; total: number }
  | { phase: 'verifying' };

export interface InstallResult {
  applet: Applet;
  report: ModuleReport;
  /** What was confirmed on the device afterwards, and what could not be. */
  checked: string[];
  unchecked: string[];
}

export interface Example {
  name: string;
  about: string;
  path: string;
  /** What is worth requesting, and subscribing to, once it is installed. */
  urls: string[];
  events: string[];
}
