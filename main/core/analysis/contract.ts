/** The work that reads whole files, and so runs on a thread of its own. It writes blobs but never the database. */
import type { Inspection } from '../../../shared/model/applets.ts';
import type { SourceFile } from '../../../shared/model/crashes.ts';
import type { Tier } from '../../../shared/model/simulation.ts';
import type { Gives } from '../../../shared/rpc/contract.ts';
import type {
  CsvSummary,
  FileInput,
  KeptCsv,
  ModuleFiles,
  SensorSetup,
  TextFile,
  Upload,
} from '../../../shared/schemas.ts';
import type { SourceQuery } from '../../crashes/sources.ts';
import type { Build } from '../../crashes/symbol-store.ts';
import type { DecodingOperations } from '../../crashes/symbolicator.ts';
import type { TargetDevice } from '../../platforms/platform.ts';
import type { PreparedModule } from '../../platforms/prepare.ts';
import type { FileToStage, StagedFile } from '../../platforms/stage-file.ts';
import type { RawTrace } from '../../symbols/traces/raw-trace.ts';

export interface StagedModule extends Omit<PreparedModule, 'sent' | 'debugBuild' | 'module'> {
  build: Build | null;
  /** The hash of the copy to send. */
  sent: string;
}

export interface AnalysisOperations extends DecodingOperations {
  inspect: Gives<Inspection> & { input: ModuleFiles & { target: TargetDevice } };
  /** Files away the build and the copy to send. Unless forced, a module with a blocker is refused first. */
  stage: Gives<StagedModule> & {
    input: ModuleFiles & { target: TargetDevice; force?: boolean | undefined; tier: Tier | undefined };
  };
  stageFile: Gives<StagedFile> & { input: FileToStage };
  findBuilds: Gives<string[]> & { input: string };
  keepSources: Gives<Build['sources']> & { input: Upload[] };
  checkCsv: Gives<CsvSummary> & { input: TextFile };
  keepCsv: Gives<KeptCsv> & { input: SensorSetup };
  scan: Gives<RawTrace[]> & { input: FileInput };
  findSource: Gives<SourceFile> & { input: SourceQuery };
}
