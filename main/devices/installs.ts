import type { InstallOptions } from '../../shared/schemas.ts';
import type { Database } from '../store/database.ts';

/** What wasmdock last sent to a device under one name. */
export interface Install {
  applet: string;
  installedAt: number;
  /** The unstripped build, in the symbol store. Null for an AOT file that came without one. */
  buildId: string | null;
  /** The hash of the copy that was sent, which is kept too. */
  sent: string;
  /** Where the code starts in that copy. Null for an AOT file, whose offsets are the build's own. */
  sentCodeStart: number | null;
  options: InstallOptions;
}

export class Installs {
  constructor(
    private readonly database: Database,
    private readonly deviceId: number,
  ) {}

  /** Newest first. */
  all(): Install[] {
    const sql = 'SELECT details FROM installs WHERE device_id = ? ORDER BY installed_at DESC';
    return this.database.all<{ details: string }>(sql, this.deviceId).map(({ details }) => JSON.parse(details));
  }

  find(applet: string): Install | undefined {
    return this.all().find((install) => install.applet === applet);
  }

  record(install: Install): void {
    const { applet, installedAt } = install;
    this.database.run(
      'INSERT OR REPLACE INTO installs VALUES (?, ?, ?, ?)',
      this.deviceId,
      applet,
      installedAt,
      JSON.stringify(install),
    );
  }

  forget(applet: string): void {
    this.database.run('DELETE FROM installs WHERE device_id = ? AND applet = ?', this.deviceId, applet);
  }
}
