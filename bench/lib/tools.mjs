import { spawnSync } from 'node:child_process';

const found = new Map();

/** A peer or a compiler: the one that a variable names, or else the one on the path. A missing one is an error. */
export function tool(variable, name) {
  const candidates = process.env[variable] ? [process.env[variable]] : [`${name}-19`, name];
  if (!found.has(name))
    found.set(
      name,
      candidates.find((each) => !spawnSync(each, ['--version'], { input: '' }).error),
    );
  if (!found.get(name)) throw new Error(`This benchmark needs ${name}. Put it on the path, or set ${variable}.`);
  return found.get(name);
}
