/**
 * Imports an ES module that is not ours, such as a user's extension. Code that comes from V8's cache cannot use
 * `import()`, so in a bundle this file is replaced by the launcher's function: see `scripts/lib/programs.mjs`.
 */
export function importUrl(url: string): Promise<Record<string, unknown>> {
  return import(url);
}
