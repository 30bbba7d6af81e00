import { resolve } from 'node:path';
import type { Invocation } from '../invocation.ts';
import sourceFolders from './sources.ts';

export default function addSourceFolder(invocation: Invocation<unknown, [string]>): Promise<void> {
  return sourceFolders(invocation, { add: resolve(invocation.operands[0]) });
}
