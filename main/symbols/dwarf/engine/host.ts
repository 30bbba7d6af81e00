/** What `../dwarf.ts` gives the engine. */
import { Problem } from './enums';

/** Reading goes on afterwards, with whatever does not depend on the damaged part. */
export declare function noteDamage(problem: Problem, value: f64): void;

/** Has a stretch of a section read from disk, and returns the address that it is now read up to. */
export declare function loadBytes(start: usize, end: usize): usize;
