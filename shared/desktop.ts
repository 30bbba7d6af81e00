/** What the Electron shell adds to the interface. In a browser none of it exists. */
import type { CommandName } from './commands.ts';
import type { CalleeMessage, CallerMessage } from './rpc/contract.ts';

export const IPC_CHANNELS = {
  rpc: 'wasmdock:rpc',
  choose: 'wasmdock:choose',
  menu: 'wasmdock:menu',
  opened: 'wasmdock:opened',
} as const;

export type Choice = 'module' | 'folder';

export interface DesktopBridge<DroppedFile> {
  send(message: CallerMessage): void;
  onMessage(listener: (message: CalleeMessage) => void): void;
  onMenu(listener: (command: CommandName) => void): void;
  /** For files that the system asks the app to open, those from before the page was there included. */
  onOpened(listener: (path: string) => void): void;
  /** Opens the system's dialog. Null if the user closed it. */
  choose(what: Choice): Promise<string | null>;
  /** Empty if the file is not on disk. */
  pathOf(file: DroppedFile): string;
}
