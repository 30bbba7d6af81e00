/** Wasefire's bundle file: an applet, or a platform's two sides, with a name and a version. It has no checksum. */
import { concatBytes, startsWith } from '../../shared/bytes.ts';
import { APPLET_KINDS, type AppletKind } from '../../shared/model/wasefire.ts';
import { reading } from '../wasm/open.ts';
import { FormatError, Reader } from '../wasm/reader.ts';
import { encodeName, encodeUleb } from '../wasm/sections.ts';

const MAGIC = [0x3a, 0x5e, 0xf1, 0x2e];
const PLATFORM = 0;
const APPLET = 1;

interface Labelled {
  name: string;
  version: Uint8Array;
}

/** A wasm applet's `data` has its side table. `sideB` is empty for a platform with one side. */
export type Bundle =
  | (Labelled & { contents: 'applet'; kind: AppletKind; data: Uint8Array })
  | (Labelled & { contents: 'platform'; sideA: Uint8Array; sideB: Uint8Array });

export function isBundle(bytes: Uint8Array): boolean {
  return startsWith(bytes, MAGIC);
}

export function encodeBundle(bundle: Bundle): Uint8Array {
  const [head, fields] =
    bundle.contents === 'applet'
      ? [[APPLET, APPLET_KINDS.indexOf(bundle.kind)], [bundle.data]]
      : [[PLATFORM], [bundle.sideA, bundle.sideB]];
  return concatBytes([
    MAGIC,
    head,
    encodeName(bundle.name),
    ...[bundle.version, ...fields].flatMap((field) => [encodeUleb(field.length), field]),
  ]);
}

function readBundle(reader: Reader): Bundle {
  const field = (): Uint8Array => reader.take(reader.uleb());
  const label = (): Labelled => {
    const name = reader.name();
    if (/[^!-~]/.test(name)) throw new FormatError('its name is not printable ASCII');
    return { name, version: field() };
  };
  const tag = reader.uleb();
  if (tag === PLATFORM) return { contents: 'platform', ...label(), sideA: field(), sideB: field() };
  const kind = tag === APPLET ? APPLET_KINDS[reader.uleb()] : undefined;
  if (!kind) throw new FormatError('it is of a kind that this wasmdock does not know');
  return { contents: 'applet', kind, ...label(), data: field() };
}

export function decodeBundle(fileName: string, bytes: Uint8Array): Bundle {
  const read = (): Bundle => {
    const reader = new Reader(bytes, MAGIC.length);
    const bundle = readBundle(reader);
    if (!reader.done) throw new FormatError('it goes on past its end');
    return bundle;
  };
  return reading(fileName, read, 'bundle');
}
