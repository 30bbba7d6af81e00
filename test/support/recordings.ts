import { readdirSync } from 'node:fs';
import { fixture, readJson } from './files.ts';

/** Real host_tool against a real WAMR 1.3.3 device: see ../fixtures/README.md. */
export const RECORDINGS = readdirSync(fixture('wamr/captures'))
  .filter((name) => name.endsWith('.json'))
  .map((name) => {
    const { runs, steps, deviceConsole } = readJson(fixture('wamr/captures', name));
    const withFrames = runs.map((run) => {
      const [sent, ...received] = steps
        .slice(run.firstStep, run.firstStep + run.stepCount)
        .map(({ hex }) => Buffer.from(hex, 'hex'));
      return { ...run, sent, received };
    });
    return { name: name.replace('.json', ''), runs: withFrames, deviceConsole };
  });

export const isEvent = (frame: Buffer) => frame[3] === 2;

/** Message ids are random, so they are the one field that a replay changes. */
export function withMidOf(frame: Buffer, other: Buffer) {
  return Buffer.concat([frame.subarray(0, 12), other.subarray(12, 16), frame.subarray(16)]);
}

/** The value of a host_tool flag, in any of its three spellings. */
export function flag(args: string[], name: string) {
  const index = args.findIndex((arg) => arg.startsWith(name));
  if (index < 0) return undefined;
  return args[index].slice(name.length).replace(/^=/, '') || (name === '-q' ? '' : args[index + 1]);
}
