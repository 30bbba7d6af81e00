import { hasCode } from '../../shared/errors.ts';
import type { ModuleReport } from '../../shared/model/applets.ts';
import type { SideTableFormat } from '../../shared/model/wasefire.ts';
import type { InstallOptions } from '../../shared/schemas.ts';
import type { Blobs, Spare } from '../store/blobs.ts';
import type { Database } from '../store/database.ts';

/** What wasmdock last sent to a device under one name. */
export interface Install {
  applet: string;
  installedAt: number;
  /** The unstripped build, in the symbol store. Null for precompiled code that came without one. */
  build: string | null;
  /** The hash of the copy that was sent, which is kept too. */
  sent: string;
  /** Where the code starts in that copy. Null for precompiled code, whose offsets are the build's own. */
  sentCodeStart: number | null;
  kind: ModuleReport['kind'];
  /** The format of the side table that its file came with. */
  builtFor: SideTableFormat | null;
  options: InstallOptions;
  /** Its console showed that it hung, or trapped as it started. */
  stopped?: boolean;
}

export class Installs {
  constructor(
    private readonly database: Database,
    private readonly blobs: Blobs,
    private readonly deviceId: number,
    private readonly sparesOf: (install: Install) => Iterable<Spare>,
  ) {}

  /** Newest first. */
  all(): Install[] {
    const sql = 'SELECT details FROM installs WHERE device_id = ? ORDER BY installed_at DESC';
    const rows = this.database.all<{ details: string }>(sql, this.deviceId);
    return rows.map(({ details }) => this.database.parse<Install>(details));
  }

  find(applet: string): Install | undefined {
    return this.all().find((install) => install.applet === applet);
  }

  /** Checked against its hash. Read it before the device is touched. */
  bytesOf(install: Install): Uint8Array {
    return this.blobs.get(install.sent, install.applet, this.sparesOf(install));
  }

  /** The install under that name, if it can be sent again. */
  restorable(applet: string): Install | undefined {
    const install = this.find(applet);
    try {
      if (install) this.bytesOf(install);
      return install;
    } catch (error) {
      if (hasCode(error, 'store-unusable')) return undefined;
      throw error;
    }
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

  forgetAllBut(kept: string | null): void {
    for (const { applet } of this.all()) if (applet !== kept) this.forget(applet);
  }

  forget(applet: string): void {
    this.database.run('DELETE FROM installs WHERE device_id = ? AND applet = ?', this.deviceId, applet);
  }
}
