/** A Wasefire device reports success for an applet that does not load, and says why only on its console. */
export const START_FAILED = 'Failed to start applet: ';
