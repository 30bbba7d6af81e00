import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { loadFile, openBuild } from '../../main/analysis/files.ts';
import { scanTraces } from '../../main/symbols/traces/scanner.ts';
import { encodeName, encodeSection } from '../../main/wasm/sections.ts';
import { baseName } from '../../shared/text.ts';
import { fixture, readJson } from './files.ts';

export const CASES = readdirSync(fixture('traces')).filter((name) =>
  existsSync(fixture('traces', name, 'expected.json')),
);

export const CRASHER_TRACE = '#00: 0x0de1 - $f22\n#01: 0x0b01 - $f17\n\nException: unreachable\n';

export const buildOf = (name: string) =>
  fixture('traces', name, name.startsWith('native') ? 'module.elf' : 'module.wasm');
export const textOfCase = (name: string) => readFileSync(fixture('traces', name, 'trace.txt'), 'utf8');
export const symbolsAt = (path: string) => openBuild(loadFile({ path }), []).symbols;

export async function onlyTrace(text: string) {
  const [trace, ...others] = await scanTraces([Buffer.from(text)], 'the text');
  expect(others).toEqual([]);
  return trace;
}

export function expectFrames(decoded, name: string) {
  const expected = readJson(fixture('traces', name, 'expected.json')).frames;
  const checked = (location) => Object.fromEntries(Object.entries(location).filter(([, value]) => value !== null));
  const actual = decoded.frames.map(({ locations }) =>
    locations.map((location) => ({ ...location, file: location.file && baseName(location.file) })),
  );
  expect(actual).toMatchObject(expected.map((frame) => frame.map(checked)));
}

export function customSection(name: string, contents: ArrayLike<number>) {
  return encodeSection('custom', Buffer.concat([Uint8Array.from(encodeName(name)), Uint8Array.from(contents)]));
}
