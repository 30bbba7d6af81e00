import { fromUtf8OrNull, toHex } from '../bytes.ts';

export const METHODS = ['GET', 'POST', 'PUT', 'DELETE'] as const;
export type Method = (typeof METHODS)[number];

export const INTEGER_TYPES = ['int8', 'int16', 'int32', 'int64', 'uint8', 'uint16', 'uint32', 'uint64'] as const;
export const ATTRIBUTE_TYPES = [...INTEGER_TYPES, 'float32', 'float64', 'bool', 'string', 'bytes'] as const;
export type IntegerType = (typeof INTEGER_TYPES)[number];
export type AttributeType = (typeof ATTRIBUTE_TYPES)[number];

/** A number that JSON cannot hold exactly (NaN, an infinity, an integer beyond 2^53) is a string. */
export type AttributeValue = number | string | boolean | number[];

export interface Attribute {
  key: string;
  type: AttributeType;
  value: AttributeValue;
}

/** The body of a response or an event. */
export interface Body {
  /** Null on Wasefire, as is a response's status. */
  format: number | null;
  size: number;
  /** The attributes as a plain object, or else the bytes as text. Null if it is empty or neither. */
  payload: Record<string, AttributeValue> | string | null;
  /** Both are null unless the body is an attribute container. */
  tag: string | null;
  attributes: Attribute[] | null;
  hex: string;
}

export function describeBytes(bytes: Uint8Array): Body {
  // C applets often send a string with its NUL.
  const text = fromUtf8OrNull(bytes)?.replace(/\0$/, '');
  const payload = text && !/[^\P{Cc}\t\r\n]/u.test(text) ? text : null;
  return { format: null, size: bytes.length, payload, tag: null, attributes: null, hex: toHex(bytes) };
}

export interface AppletResponse extends Body {
  status: number | null;
  statusText: string;
  ok: boolean;
  elapsedMs: number;
  /** Parts of the request's JSON that were not sent. */
  warnings: string[];
}

export interface AppletEvent extends Body {
  key: string;
  time: string;
}

/** `subscribed` comes once, when the device has confirmed. */
export type SubscriptionUpdate = { kind: 'subscribed' } | { kind: 'event'; event: AppletEvent };
