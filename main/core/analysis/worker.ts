import { parentPort, workerData } from 'node:worker_threads';
import { DockError } from '../../../shared/errors.ts';
import { Callee, dispatchTo } from '../../../shared/rpc/callee.ts';
import { loadFile, openBuild } from '../../analysis/files.ts';
import { findBuilds } from '../../analysis/find-builds.ts';
import { readTraces } from '../../analysis/trace-file.ts';
import { keepBuild, keepSources } from '../../crashes/keep.ts';
import { Matcher } from '../../crashes/matching.ts';
import { findSource } from '../../crashes/sources.ts';
import { prepareModule, refuseIfBlocked } from '../../platforms/prepare.ts';
import { inspection } from '../../platforms/sizes.ts';
import { stageFile } from '../../platforms/stage-file.ts';
import { givenCsvOf, keepCsv } from '../../simulator/setup/kept-csv.ts';
import { readSamples } from '../../simulator/setup/samples.ts';
import { Blobs } from '../../store/blobs.ts';
import { logBugsOf } from '../../store/bug-log.ts';
import { followEncodingSetting } from '../../store/encoding-setting.ts';
import { withTier } from '../../wasm/strip.ts';
import type { AnalysisOperations } from './contract.ts';

followEncodingSetting();
logBugsOf('the analysis thread');
const blobs = new Blobs(workerData.blobFolder);
const matcher = new Matcher(blobs);

const dispatch = dispatchTo<AnalysisOperations>({
  inspect: (files) => inspection(prepareModule(files, files.target)),
  stage(files) {
    const { sent, debugBuild, module: _, ...facts } = prepareModule(files, files.target);
    if (!files.force) refuseIfBlocked(facts.report);
    return {
      ...facts,
      sent: blobs.put(facts.report.kind === 'wasm' ? withTier(sent, files.tier) : sent),
      build: debugBuild && keepBuild(blobs, debugBuild, files.companions),
    };
  },
  stageFile: (input) => stageFile(blobs, input),
  keepBuild({ module, companions, onlyWithSymbols }) {
    const build = openBuild(loadFile(module), companions);
    if (onlyWithSymbols && build.symbols.debugInfo === 'none')
      throw new DockError('no-symbols', `${build.name} has no symbols.`, 'Compile with -g.');
    return keepBuild(blobs, build, companions);
  },
  findBuilds,
  keepSources: (files) => keepSources(blobs, files),
  checkCsv({ name, text }) {
    const { numbers: _, ...summary } = readSamples(name, text);
    return summary;
  },
  keepCsv(sensor) {
    const text = givenCsvOf(sensor) ?? '';
    return keepCsv(blobs, text, readSamples(sensor.source, text));
  },
  scan: readTraces,
  match: ({ raw, candidates, options }) => matcher.match(raw, candidates, options),
  decodeAs: ({ raw, candidate, ran, options }) => matcher.decodeAs(raw, candidate, options, ran),
  findSource: (query) => findSource(query, matcher.open(query.build), blobs),
});

const callee = new Callee(dispatch, (message) => parentPort?.postMessage(message));
parentPort?.on('message', (message) => callee.receive(message));
