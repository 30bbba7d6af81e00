import { readFileSync, statSync } from 'node:fs';
import type { Example } from '../../shared/model/applets.ts';
import { productPath } from '../store/paths.ts';

export function listExamples(): Example[] {
  const examples: Omit<Example, 'path'>[] = JSON.parse(
    readFileSync(productPath('resources/examples/examples.json'), 'utf8'),
  );
  return examples.map((example) => ({ ...example, path: productPath('resources/examples', `${example.name}.wasm`) }));
}

/** The example that these bytes are a copy of. Its sources ship with wasmdock, wherever the copy came from. */
export function exampleLike(bytes: Uint8Array): Example | undefined {
  return listExamples().find(({ path }) => statSync(path).size === bytes.length && readFileSync(path).equals(bytes));
}
