/** Decodes a native fault. A dump names no function, so only the instructions at its addresses can vouch for the build. */
import type { Frame } from '../../../shared/model/traces.ts';
import { type DecodedFrames, deadCodeWarning, type Fit, listFrames, printedFrame } from '../decoded.ts';
import type { RawFrame, RawTrace } from '../traces/raw-trace.ts';
import { callBefore, type NativeCall } from './calls.ts';
import type { ElfSymbols } from './elf-symbols.ts';

/** Xtensa's calls are three bytes long, and ESP-IDF has already gone back by that much. */
const XTENSA_CALL_BYTES = 3;

interface Site {
  /** Inside the instruction that faulted or called. Null if that is not in the build's code. */
  address: number | null;
  /** Null where a call should be and is not. Undefined where none is looked for, or the file cannot tell. */
  call: NativeCall | null | undefined;
}

function siteOf({ address: printed, role }: RawFrame, { elf }: ElfSymbols): Site {
  const returns = role === 'return' || role === 'link';
  const next = (printed ?? 0) + (returns && elf.machine === 'xtensa' ? XTENSA_CALL_BYTES : 0);
  const address = next - (elf.machine === 'arm' ? next % 2 : 0) - Number(returns);
  if (!elf.codeRanges.some(({ start, end }) => start <= address && address < end))
    return { address: null, call: undefined };
  return { address, call: returns ? callBefore(elf, next) : undefined };
}

function depthsWhere(sites: Site[], test: (site: Site) => boolean): number[] {
  return sites.flatMap((site, depth) => (test(site) ? [depth] : []));
}

/** Whether a frame's call goes straight to the function of the frame inside it. Undefined if that cannot be told. */
function entersInner(sites: Site[], depth: number, symbols: ElfSymbols): boolean | undefined {
  const target = sites[depth]?.call?.target ?? null;
  const inner = sites[depth - 1]?.address ?? null;
  const callee = inner === null ? undefined : symbols.functionAt(inner);
  return target === null || !callee ? undefined : target === callee.start;
}

function objection(trace: RawTrace, sites: Site[], symbols: ElfSymbols): string | null {
  const { machine } = symbols.elf;
  if (trace.machine && trace.machine !== machine)
    return `The dump is from another kind of processor (${trace.machine}) than this build is for.`;
  if (trace.fileHash) {
    const own = symbols.fileHash().slice(0, trace.fileHash.length);
    return own === trace.fileHash
      ? null
      : `The dump is from another build: its ELF file's SHA-256 starts with ${trace.fileHash}, and this one's with ${own}.`;
  }
  if (sites.every(({ address }) => address === null))
    return "No address is in this build's code. The dump is from another build, or from ROM.";
  const calls = depthsWhere(sites, ({ call }) => Boolean(call));
  const misfits = depthsWhere(sites, ({ call }) => call === null);
  // A scan of the stack is full of false frames, even with the right build.
  const allowed = trace.scanned && calls.length > 0 ? Infinity : calls.length;
  return misfits.length > allowed
    ? `Return addresses do not follow calls in this build (${listFrames(misfits)}), so no line is given. The dump is from another build.`
    : null;
}

/** The link register holds the last call's return address, whoever made that call. */
function linkWarning({ frames }: RawTrace, sites: Site[], symbols: ElfSymbols): string | null {
  const [top = null, link = null] = sites.map(({ address }) => address);
  if (frames[1]?.role !== 'link' || top === null || link === null || !sites[1]?.call) return null;
  const enters = entersInner(sites, 1, symbols);
  if (enters) return null;
  const faulting = symbols.functionAt(top);
  if (faulting && faulting === symbols.functionAt(link))
    return '#1 is the last call that the faulting function made, and not its caller.';
  return enters === false
    ? '#1 calls another function than the faulting one. A tail call came between, or the link register is stale.'
    : null;
}

export function decodeNative(trace: RawTrace, symbols: ElfSymbols): DecodedFrames {
  const sites = trace.frames.map((frame) => siteOf(frame, symbols));
  const refusal = objection(trace, sites, symbols);
  if (refusal) return { frames: trace.frames.map(printedFrame), warnings: [refusal] };
  const located = symbols.locate(sites.map(({ address, call }) => (call === null ? null : address)));
  const frames = trace.frames.map((raw, depth): Frame => {
    const locations = located[depth]?.locations;
    return locations ? { address: raw.address, functionIndex: null, locations } : printedFrame(raw);
  });
  const outside = depthsWhere(sites, ({ address }) => address === null);
  const misfits = depthsWhere(sites, ({ call }) => call === null);
  const warnings = [
    outside.length > 0
      ? `Not in this build's code: ${listFrames(outside)}. It is ROM, a bad jump, or a register that held no address.`
      : null,
    misfits.length > 0 ? `Not after a call, and so probably no frame at all: ${listFrames(misfits)}.` : null,
    linkWarning(trace, sites, symbols),
    deadCodeWarning(located),
  ];
  return { frames, warnings };
}

export function fitOfNative(trace: RawTrace, symbols: ElfSymbols): Fit {
  const sites = trace.frames.map((frame) => siteOf(frame, symbols));
  if (objection(trace, sites, symbols)) return 0;
  const calls = depthsWhere(sites, ({ call }) => Boolean(call));
  return trace.fileHash || calls.length > 1 || calls.some((depth) => entersInner(sites, depth, symbols)) ? 2 : 1;
}
