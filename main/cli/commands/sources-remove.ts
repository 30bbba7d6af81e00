import { resolve } from 'node:path';
import type { Invocation } from '../invocation.ts';
import sourceFolders from './sources.ts';

export default function removeSourceFolder(invocation: Invocation<unknown, [string]>): Promise<void> {
  return sourceFolders(invocation, { remove: resolve(invocation.operands[0]) });
}
