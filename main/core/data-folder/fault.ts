import type { SetAside } from '../../store/set-aside.ts';
import type { Fleet } from '../fleet.ts';
import type { Services } from '../services.ts';

/** Something that is wrong in the data folder. */
export interface Fault {
  subject: string;
  message: string;
  /** What `doctor --repair` would do, or else what the user can. */
  fix: string;
  /** It keeps nothing from working. */
  isMinor?: boolean;
  /** Keeps the original of whatever it changes, and says what it did. */
  repair?(setAside: SetAside): string | Promise<string>;
}

/** Looks at one part of the data folder, and changes nothing that the user stored. */
export type FolderInspection = (services: Services, fleet: Fleet) => Fault[] | Promise<Fault[]>;

/** The `fix` of a fault that has a repair. */
export function byRepair(action: string): string {
  return `\`wasmdock doctor --repair\` ${action}.`;
}
