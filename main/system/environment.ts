/** Inside Electron, `process.execPath` is Electron, and runs a script only when told to act as Node. */
export function nodeEnvironment(): NodeJS.ProcessEnv {
  return { ...process.env, ELECTRON_RUN_AS_NODE: '1' };
}

/** For any other program: one that is built on Electron would start as Node. */
export function plainEnvironment(): NodeJS.ProcessEnv {
  const { ELECTRON_RUN_AS_NODE: _, ...env } = process.env;
  return env;
}
