/** Request and response packets, as they travel in frames and as applets see them. Big-endian. */
import { fromUtf8, toUtf8, viewOf } from '../../../shared/bytes.ts';

export const Action = { GET: 1, POST: 2, PUT: 3, DELETE: 4, EVENT: 6 } as const;
export function actionName(action: number): string {
  return Object.entries(Action).find(([, code]) => code === action)?.[0] ?? `action ${action}`;
}

export const Format = { raw: 98, attributes: 99 } as const;

/** The id that a device gives the host. Applets count from 1. */
export const HOST_ID = 0xfffffffd;
export const MAX_URL_BYTES = 0xfffe;

const VERSION = 1;
const REQUEST_HEADER_BYTES = 18;
const RESPONSE_HEADER_BYTES = 16;

export interface Request {
  action: number;
  format: number;
  /** The message id, which the response repeats. */
  mid: number;
  sender: number;
  url: string;
  payload: Uint8Array;
}

export interface Response {
  status: number;
  format: number;
  mid: number;
  receiver: number;
  payload: Uint8Array;
}

/** Both kinds of packet start alike. */
function startPacket(size: number, code: number, format: number, mid: number, peer: number): [Uint8Array, DataView] {
  const packet = new Uint8Array(size);
  const view = viewOf(packet);
  packet.set([VERSION, code]);
  view.setUint16(2, format);
  view.setUint32(4, mid);
  view.setUint32(8, peer);
  return [packet, view];
}

export function encodeRequest({ action, format, mid, sender, url, payload }: Request): Uint8Array {
  const urlBytes = toUtf8(`${url}\0`);
  const payloadStart = REQUEST_HEADER_BYTES + urlBytes.length;
  const [packet, view] = startPacket(payloadStart + payload.length, action, format, mid, sender);
  view.setUint16(12, urlBytes.length);
  view.setUint32(14, payload.length);
  packet.set(urlBytes, REQUEST_HEADER_BYTES);
  packet.set(payload, payloadStart);
  return packet;
}

export function encodeResponse({ status, format, mid, receiver, payload }: Response): Uint8Array {
  const [packet, view] = startPacket(RESPONSE_HEADER_BYTES + payload.length, status, format, mid, receiver);
  view.setUint32(12, payload.length);
  packet.set(payload, RESPONSE_HEADER_BYTES);
  return packet;
}

/** Null unless the lengths add up exactly and the URL ends in NUL. The payload is a view of `packet`. */
export function decodeRequest(packet: Uint8Array): Request | null {
  if (packet.length < REQUEST_HEADER_BYTES || packet[0] !== VERSION) return null;
  const view = viewOf(packet);
  const payloadStart = REQUEST_HEADER_BYTES + view.getUint16(12);
  const url = packet.subarray(REQUEST_HEADER_BYTES, payloadStart);
  if (payloadStart + view.getUint32(14) !== packet.length || url.at(-1) !== 0) return null;
  return {
    action: view.getUint8(1),
    format: view.getUint16(2),
    mid: view.getUint32(4),
    sender: view.getUint32(8),
    url: fromUtf8(url.subarray(0, url.indexOf(0))),
    payload: packet.subarray(payloadStart),
  };
}

export function decodeResponse(packet: Uint8Array): Response | null {
  if (packet.length < RESPONSE_HEADER_BYTES || packet[0] !== VERSION) return null;
  const view = viewOf(packet);
  if (RESPONSE_HEADER_BYTES + view.getUint32(12) !== packet.length) return null;
  return {
    status: view.getUint8(1),
    format: view.getUint16(2),
    mid: view.getUint32(4),
    receiver: view.getUint32(8),
    payload: packet.subarray(RESPONSE_HEADER_BYTES),
  };
}
