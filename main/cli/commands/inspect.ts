import { toHex } from '../../../shared/bytes.ts';
import { EXIT_CODES } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import {
  blockersOf,
  DEBUG_INFO_TEXT,
  describeTarget,
  type Inspection,
  type Sizes,
} from '../../../shared/model/applets.ts';
import type { BoardName } from '../../../shared/model/wasefire.ts';
import { aDeviceOf, BOARD_PLATFORM } from '../../../shared/platforms/registry.ts';
import { formatBytes, hex, plural } from '../../../shared/units.ts';
import { loadFile } from '../../analysis/files.ts';
import { type IndexedImage, isMcubootFile, readFirmware } from '../../images/firmware-file.ts';
import { isForNetworkCore } from '../../images/mcuboot.ts';
import { signingOf } from '../../images/signatures.ts';
import { type Bundle, decodeBundle, isBundle } from '../../images/wfb.ts';
import { prepareModule } from '../../platforms/prepare.ts';
import { inspection } from '../../platforms/sizes.ts';
import { fileInput } from '../input.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

function labelLine({ name, version }: { name: string; version: string }): string {
  return `  bundle:     ${name || 'no name'}, ${version ? `version ${version}` : 'no version'}`;
}

function sizeLines({ sections, functions, functionCount }: Sizes, fileSize: number): string[] {
  const line = (size: number, name: string): string =>
    `  ${formatBytes(size).padStart(10)} ${((100 * size) / fileSize).toFixed(1).padStart(5)}%  ${name}`;
  return [
    'Sections:',
    ...sections
      .toSorted((a, b) => b.size - a.size)
      .map(({ size, name, isSent }) => line(size, isSent ? name : `${name} (not sent)`)),
    ...(functions.length > 0 ? [`The largest ${functions.length} of ${plural(functionCount, 'function')}:`] : []),
    ...functions.map(({ size, name, index }) => line(size, name ?? `function ${index}`)),
  ];
}

function describe(module: Inspection): string[] {
  const verdict = blockersOf(module).length > 0 ? 'does not suit' : 'suits';
  return [
    `${module.fileName} ${verdict} ${aDeviceOf(module.platform)}${module.kind === 'wasm' ? '' : ` that runs ${module.kind} applets`}.`,
    ...(module.bundle ? [labelLine(module.bundle)] : []),
    ...(module.target
      ? [`  target:     ${describeTarget(module.target)}`, '  simulator:  cannot run it, and needs the .wasm']
      : []),
    `  size:       ${formatBytes(module.size)}; ${formatBytes(module.sentSize)} without what only tools read`,
    `  debug info: ${DEBUG_INFO_TEXT[module.debugInfo]}`,
    `  imports:    ${module.imports.join(', ') || 'none'}`,
    `  exports:    ${module.exports.join(', ') || 'none'}`,
    ...(module.sizes ? sizeLines(module.sizes, module.size) : []),
    ...module.findings.map(({ severity, message, hint }) => `${severity}: ${message} ${hint}`),
  ];
}

function reportFirmware(
  json: boolean | undefined,
  fileName: string,
  { name, version, sideA, sideB }: Bundle & { contents: 'platform' },
): void {
  const sides = [sideA, sideB].map(({ length }) => length).filter(Boolean);
  const facts = { fileName, kind: 'firmware', platform: 'wasefire', bundle: { name, version: toHex(version) }, sides };
  report(json, facts, () => [
    `${fileName} is firmware for a Wasefire platform.`,
    labelLine(facts.bundle),
    `  sides:      ${sides.map(formatBytes).join(', ')}`,
  ]);
}

function requirementsOf(image: IndexedImage): string[] {
  const { slot, fixedAddress, isRamLoad, isCompressed, dependencies } = image;
  return [
    ...(slot === null ? [] : [`slot ${slot}, under direct execution`]),
    ...(fixedAddress === null ? [] : [`the slot at ${hex(fixedAddress)}`]),
    ...(isRamLoad ? ['a boot loader that loads it into RAM'] : []),
    ...(isCompressed ? ['a boot loader that overwrites, and can decompress'] : []),
    ...(isForNetworkCore(image) ? ['the network core of an nRF5340'] : []),
    ...dependencies.map(({ image: other, version }) => `image ${other} at ${version} or later`),
  ];
}

function reportImages(json: boolean | undefined, fileName: string, found: IndexedImage[]): void {
  const images = found.map((image) => {
    const { index, version, hash, bytes, isEncrypted } = image;
    const { scheme, usesTestKey } = signingOf(image, []);
    const needs = requirementsOf(image);
    return { index, version, hash, size: bytes.length, isEncrypted, signature: scheme, usesTestKey, needs };
  });
  report(json, { fileName, kind: 'firmware', platform: 'mcuboot', images }, () => [
    `${fileName} is firmware for MCUboot.`,
    ...images.flatMap(({ index, version, size, hash, isEncrypted, signature, usesTestKey, needs }) => [
      `  image ${index}:    version ${version}, ${formatBytes(size)}`,
      `  hash:       ${hash} (${isEncrypted ? 'encrypted, so not checked' : 'matches'})`,
      `  signature:  ${signature ? `${signature}, not checked` : 'none'}${usesTestKey ? '; by a public test key' : ''}`,
      ...needs.map((need) => `  needs:      ${need}`),
    ]),
  ]);
}

export default async function inspect(
  invocation: Invocation<{ symbols?: string; board?: BoardName; functions?: number }, [string]>,
): Promise<void> {
  const {
    operands: [path],
    options: { json, board = null, symbols: symbolsPath, functions },
    signal,
  } = invocation;
  const input = await fileInput(path, LIMITS.moduleBytes, signal);
  const { name, bytes } = loadFile(input);
  const bundle = isBundle(bytes) ? decodeBundle(name, bytes) : null;
  if (bundle?.contents === 'platform') return reportFirmware(json, name, bundle);
  const firmware = isMcubootFile(bytes) ? readFirmware([{ name, bytes }]) : null;
  if (firmware?.kind === 'mcuboot') return reportImages(json, name, firmware.images);
  const symbols = symbolsPath ? await fileInput(symbolsPath, LIMITS.moduleBytes, signal) : undefined;
  const prepared = prepareModule({ module: input, symbols }, { platform: board && BOARD_PLATFORM, board });
  report(json, inspection(prepared, functions), describe);
  if (blockersOf(prepared.report).length > 0) process.exitCode = EXIT_CODES['unsuitable-module'];
}
