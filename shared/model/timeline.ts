/** What happened inside a simulated device, and what its applets hold. */

import { plural } from '../units.ts';
import type { Tier } from './simulation.ts';

export const TIMELINE_KINDS = [
  'callback',
  'queued',
  'merged',
  'dropped',
  'timer',
  'message',
  'call',
  'bus',
  'input',
] as const;
export type TimelineKind = (typeof TIMELINE_KINDS)[number];

/** Times are the device's, in microseconds since it booted. */
export interface TimelineEvent {
  /** Counts from 1. */
  number: number;
  time: number;
  /** Null for what takes no time. A callback or a call that has not ended counts up to now. */
  duration: number | null;
  kind: TimelineKind;
  /** Null for the device itself. */
  applet: string | null;
  name: string;
  detail: string;
}

export interface Timeline {
  /** Oldest first. */
  events: TimelineEvent[];
  now: number;
  /** How many have been forgotten to make room. */
  forgotten: number;
}

export interface HeapUse {
  capacity: number;
  /** Headers and rounding included. */
  used: number;
  peak: number;
  blocks: number;
  /** The largest request that would succeed. */
  largestFree: number;
  history: { times: number[]; used: number[]; largestFree: number[] };
  /** Runs of live blocks, counted from the heap's start. */
  map: [start: number, length: number][];
}

export interface AppletMemory {
  name: string;
  tier: Tier;
  memoryBytes: number;
  /** Null if the applet has an allocator of its own, whose frees the host does not see. */
  heap: HeapUse | null;
}

export function formatDeviceTime(microseconds: number): string {
  return (microseconds / 1e6).toFixed(6);
}

export function formatMicroseconds(microseconds: number): string {
  return microseconds < 1000 ? `${microseconds} µs` : `${Number((microseconds / 1000).toFixed(1))} ms`;
}

/** For Perfetto and chrome://tracing. Each applet is a thread. */
export function toChromeTrace({ events, forgotten }: Timeline): string {
  const threads = [...new Set([null, ...events.map(({ applet }) => applet)])];
  const names = threads.map((applet, tid) => ({
    name: 'thread_name',
    ph: 'M',
    pid: 1,
    tid,
    args: { name: applet ?? 'device' },
  }));
  const marks = events.map(({ time, duration, kind, applet, name, detail }) => ({
    name: duration === null ? `${kind}: ${name}` : name,
    cat: kind,
    ...(duration === null ? { ph: 'i', s: 't' } : { ph: 'X', dur: duration }),
    ts: time,
    pid: 1,
    tid: threads.indexOf(applet),
    args: { detail },
  }));
  const lines = [...names, ...marks].map((event) => JSON.stringify(event)).join(',\n');
  return `{"otherData":{"forgotten":${forgotten}},"traceEvents":[\n${lines}\n]}\n`;
}

export function describeForgotten(count: number): string {
  return `The timeline had no room for ${plural(count, 'earlier event')}.`;
}
