/** Makes a kept module into what one particular Wasefire device, or a bundle, needs. */

import { fromHex } from '../../../shared/bytes.ts';
import { DockError } from '../../../shared/errors.ts';
import type { PlatformInfo, SideTableFormat } from '../../../shared/model/wasefire.ts';
import type { Upload } from '../../../shared/schemas.ts';
import { encodeBundle } from '../../images/wfb.ts';
import type { Metadata } from '../../protocols/wasefire/services.ts';
import { SideTableOverflow, sideTableFor, withSideTable } from '../../protocols/wasefire/side-table.ts';
import { isName } from '../../protocols/wasefire/wire.ts';
import { WasmModule } from '../../wasm/module.ts';
import type { OutgoingApplet } from '../driver.ts';

export function metadataOf(name: string, version: string = ''): Metadata {
  if (!isName(name)) {
    throw new DockError(
      'bad-usage',
      `"${name}" cannot be the name of a Wasefire applet.`,
      'Give one with --name, in ASCII with no spaces.',
    );
  }
  const digits = version.replace(/^0x/i, '');
  const bytes = /^[0-9a-f]*$/i.test(digits) && fromHex(digits.length % 2 ? `0${digits}` : digits);
  if (!bytes)
    throw new DockError(
      'bad-usage',
      `The version "${version}" is not a number in hex.`,
      'Write it as in 010203 for 1.2.3.',
    );
  return { name, version: bytes };
}

export function addSideTable(name: string, plain: Uint8Array, format: SideTableFormat): Uint8Array {
  try {
    return withSideTable(new WasmModule(plain), format);
  } catch (error) {
    if (!(error instanceof SideTableOverflow)) throw error;
    throw new DockError(
      'unsuitable-module',
      `${name} does not fit a side table: ${error.message}.`,
      'Split it up, or optimise for size.',
      { cause: error },
    );
  }
}

function chooseFormat({ options, builtFor }: OutgoingApplet, apiVersion: number): SideTableFormat {
  const format = options.sideTable ?? sideTableFor(apiVersion) ?? builtFor;
  if (format) return format;
  throw new DockError(
    'bad-usage',
    'This device has API version 8, which came with two formats of side table, and does not tell which it has.',
    'Give --side-table old for firmware built before 2025-09-30, such as release 2025-09-11, and --side-table new otherwise.',
  );
}

export function payloadFor(outgoing: OutgoingApplet, { apiVersion, appletKind }: PlatformInfo): Uint8Array {
  const { applet, kind, bytes } = outgoing;
  const expected = appletKind ?? 'wasm';
  if (kind !== expected) {
    const hint =
      expected === 'native'
        ? 'Its applet is part of its firmware, so update that.'
        : `Build it as a ${expected} applet.`;
    throw new DockError(
      'unsuitable-module',
      `${applet} is a ${kind} applet, and this device runs ${expected} ones.`,
      hint,
    );
  }
  return kind === 'wasm' ? addSideTable(applet, bytes, chooseFormat(outgoing, apiVersion)) : bytes;
}

/** A bundle has the side table that today's firmware takes. */
export function bundleOf({ applet, kind, options, bytes }: OutgoingApplet): Upload {
  const data = kind === 'wasm' ? addSideTable(applet, bytes, 'new') : bytes;
  const bundle = encodeBundle({
    contents: 'applet',
    kind: kind === 'pulley' || kind === 'native' ? kind : 'wasm',
    ...metadataOf(applet, options.version),
    data,
  });
  return { name: `${applet}.wfb`, bytes: bundle };
}
