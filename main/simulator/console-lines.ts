/**
 * A Wasefire device reports success for an applet that does not load, and says why only on its console. See
 * `start_applet` in
 * https://github.com/google/wasefire/blob/9baa260c/crates/scheduler/src/lib.rs
 */
export const START_FAILED = 'Failed to start applet: ';
