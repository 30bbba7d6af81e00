import type { Command } from 'commander';
import type { Invocation } from '../invocation.ts';

export type Loader = () => Promise<{ default(invocation: Invocation<never, never>): Promise<void> }>;

/** Declares a command whose file is loaded only if it is the one that runs. */
export type Declare = (parent: Command, usage: string, summary: string, load: Loader) => Command;
