import type { Command } from 'commander';

/** What a command's file is called with. */
export interface Invocation<Options = unknown, Operands extends unknown[] = []> {
  operands: Operands;
  options: Options & { json?: boolean; device?: string; timeout?: number };
  /** Each `--device`. Only `logs`, and a command that has `--parallel`, gets more than one. */
  devices: string[];
  /** Aborts on Ctrl-C. */
  signal: AbortSignal;
  /** Every command that is declared, with its flags. */
  program: Command;
}

/** The reason of a signal that aborted because nothing reads the output any more. */
export const READER_LEFT = 'reader left';
