/** What a command's file is called with. */
export interface Invocation<Options = unknown, Operands extends unknown[] = []> {
  operands: Operands;
  options: Options & { json?: boolean; device?: string; timeout?: number };
  /** Aborts on Ctrl-C. */
  signal: AbortSignal;
}
