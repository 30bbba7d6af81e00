import { DockError } from './errors.ts';

/** A device refused an install because the module's start function trapped. Its console has the stack. */
export class TrappedAtInstall extends DockError {}
