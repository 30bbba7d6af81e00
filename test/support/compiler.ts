import { join } from 'node:path';
import { launch } from './cli.ts';
import { ROOT, tempFile } from './files.ts';

/** What the type checker says of one file of the project, with the project's own settings. Empty if it compiles. */
export async function typeErrorsIn(path: string) {
  const compilerOptions = { typeRoots: [join(ROOT, 'node_modules/@types')] };
  const project = { extends: join(ROOT, 'tsconfig.json'), compilerOptions, include: [], files: [path] };
  const config = tempFile('tsconfig.json', JSON.stringify(project));
  const { stdout } = await launch(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', config])
    .ended;
  return stdout;
}
