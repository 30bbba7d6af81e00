/** This compiles for as long as each operation takes all that release 0.1.0 took, and gives every key that it gave. */
import type { Operations } from '../../shared/api.ts';
import type { Events, Inputs, Outputs } from '../fixtures/releases/0.1.0/operations.ts';

/** As the fixture writes results. */
type Filled<T> = T extends Uint8Array
  ? T
  : T extends object
    ? { -readonly [Key in keyof T]-?: Filled<Exclude<T[Key], undefined>> }
    : T;

type RefusedInputs = {
  [Name in keyof Inputs]: Inputs[Name] extends Operations[Name]['input'] ? never : Name;
}[keyof Inputs];

type ShrunkOutputs = {
  [Name in keyof Outputs]: Filled<Operations[Name]['output']> extends Outputs[Name] ? never : Name;
}[keyof Outputs];

type ShrunkEvents = {
  [Name in keyof Events]: Filled<Operations[Name]['event']> extends Events[Name] ? never : Name;
}[keyof Events];

declare const broken: RefusedInputs | ShrunkOutputs | ShrunkEvents;

/** The compiler names each operation that has broken. */
export const none: never[] = [broken];
