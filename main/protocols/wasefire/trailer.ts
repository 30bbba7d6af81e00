/**
 * Since API version 11, an applet is sent with its metadata and then its own length behind it. See `Metadata0::new` in
 * https://github.com/google/wasefire/blob/9baa260c/crates/protocol/src/applet.rs
 */
import { concatBytes, viewOf } from '../../../shared/bytes.ts';
import { check } from './errors.ts';
import { type Metadata, metadata } from './services.ts';
import { decode, encode } from './wire.ts';

export function withTrailer(applet: Uint8Array, about: Metadata): Uint8Array {
  const length = new Uint8Array(4);
  viewOf(length).setUint32(0, applet.length);
  return concatBytes([applet, encode(metadata, about), length]);
}

export function splitTrailer(payload: Uint8Array): { applet: Uint8Array; about: Metadata } {
  const end = payload.length - 4;
  check(end >= 0, 'User:InvalidLength');
  const length = viewOf(payload).getUint32(end);
  check(length <= end, 'User:InvalidState');
  return { applet: payload.subarray(0, length), about: decode(metadata, payload.subarray(length, end)) };
}
