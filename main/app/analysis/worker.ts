import { parentPort, workerData } from 'node:worker_threads';
import { Callee, dispatchTo } from '../../../shared/rpc/callee.ts';
import { Matcher } from '../../crashes/matching.ts';
import { findSource } from '../../crashes/sources.ts';
import { Blobs } from '../../store/blobs.ts';
import type { AnalysisOperations } from './contract.ts';
import { loadFile, openBuild } from './files.ts';
import { keepBuild, keepSources } from './keep.ts';
import { prepareModule, refuseIfBlocked } from './prepare.ts';
import { readTraces } from './trace-file.ts';

const blobs = new Blobs(workerData.blobFolder);
const matcher = new Matcher(blobs);

const dispatch = dispatchTo<AnalysisOperations>({
  inspect: (files) => prepareModule(files, files.target).report,
  stage(files) {
    const { sent, symbols, ...facts } = prepareModule(files, files.target);
    if (!files.force) refuseIfBlocked(facts.report);
    return {
      ...facts,
      sent: blobs.put(sent),
      build: symbols && keepBuild(blobs, symbols, files.companions),
    };
  },
  keepBuild: ({ module, companions }) => keepBuild(blobs, openBuild(loadFile(module), companions), companions),
  keepSources: (files) => keepSources(blobs, files),
  match: ({ raw, candidates }) => matcher.match(raw, candidates),
  async decodeFile({ trace, against, options }) {
    return (await readTraces(trace)).map((raw) =>
      Array.isArray(against)
        ? matcher.match(raw, against, options).trace
        : matcher.decodeAs(raw, { build: against, ranCodeStart: null, applet: null }, options),
    );
  },
  findSource: (query) => findSource(query, matcher.open(query.build), blobs),
});

const callee = new Callee(dispatch, (message) => parentPort?.postMessage(message));
parentPort?.on('message', (message) => callee.receive(message));
