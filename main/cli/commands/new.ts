import { resolve } from 'node:path';
import type { Language } from '../../../shared/model/projects.ts';
import { DEFAULT_PLATFORM, type Platform } from '../../../shared/platforms/registry.ts';
import { createProject } from '../../projects/create.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function startProject({
  operands: [folder],
  options: { platform = DEFAULT_PLATFORM, lang = 'assemblyscript', json },
}: Invocation<{ platform?: Platform; lang?: Language }, [string]>): Promise<void> {
  report(json, createProject(resolve(folder), platform, lang), ({ commands: [build, passing, crashing] }) => [
    `Made ${folder}. In that folder:`,
    `  ${build}`,
    `  ${passing}  # passes`,
    `  ${crashing}  # shows a crash, decoded`,
  ]);
}
