import { dirname, resolve } from 'node:path';
import { DockError } from '../../../shared/errors.ts';
import { checkSize, LIMITS } from '../../../shared/limits.ts';
import { simulatedDeviceOf } from '../../../shared/platforms/registry.ts';
import type { TextFile, Upload } from '../../../shared/schemas.ts';
import { baseName, decodeFile } from '../../../shared/text.ts';
import { mergeSettings } from '../../scenarios/device-section.ts';
import { csvFileNames, scenarioFrom } from '../../scenarios/from-recording.ts';
import { toJunit } from '../../scenarios/junit.ts';
import { runApplets } from '../../scenarios/run.ts';
import { readScenario } from '../../scenarios/scenario.ts';
import { csvTextOf } from '../../simulator/setup/kept-csv.ts';
import { readTextFile } from '../../store/files.ts';
import { layoutOf } from '../../store/paths.ts';
import type { Fleet } from '../fleet.ts';
import { installedBuilds } from '../recorder.ts';
import { withCsvText } from '../sensor-files.ts';
import type { Services } from '../services.ts';
import { askBoard } from './board.ts';
import type { HandlersFor } from './common.ts';

function textOf({ name, bytes }: Upload): TextFile {
  checkSize(name, bytes.length, LIMITS.textFileBytes);
  return { name, text: decodeFile(name, bytes) };
}

export function scenarioOperations(
  { home, blobs, symbols, symbolicator }: Services,
  fleet: Fleet,
): HandlersFor<`scenarios.${string}`> {
  return {
    async 'scenarios.record'(input, { signal }) {
      const { record, installs, locator } = await fleet.select(input.device);
      const recorded = await askBoard(fleet, input.device, signal, (control) => control('board.recording', null));
      const fileOf = (applet?: string): string => {
        const { build } = (applet === undefined ? installs.all()[0] : installs.find(applet)) ?? {};
        return (build && symbols.withLines(build)?.fileName) || `${applet ?? 'applet'}.wasm`;
      };
      const simulation = input.withoutCsv ? locator.simulation : withCsvText(blobs, locator.simulation);
      return scenarioFrom(input.fileName ?? `${record.name}.yaml`, simulation, recorded, fileOf);
    },

    async 'scenarios.run'({ device, scenario: given, files = [] }, { signal }) {
      const { record, installs, locator } = await fleet.select(device);
      const { simulation } = locator;
      const all = installs.all().reverse();
      if (all.length === 0)
        throw new DockError('not-found', `No applet is installed on ${record.name}.`, 'Install the ones to test.');
      const ownFile = (name: string): TextFile | undefined => {
        if (simulation.mock && baseName(simulation.mock.name) === name) return simulation.mock;
        const [sensor] = [...csvFileNames(simulation)].find(([, fileName]) => fileName === name) ?? [];
        return sensor && { name, text: csvTextOf(blobs, sensor) ?? '' };
      };
      const open = (name: string): TextFile => {
        if ('path' in given) return readTextFile(resolve(dirname(given.path), name));
        const uploaded = files.find((each) => baseName(each.name) === baseName(name));
        const file = uploaded ? textOf(uploaded) : ownFile(baseName(name));
        if (!file)
          throw new DockError(
            'file-unreadable',
            `${name} did not come with the scenario.`,
            'Choose both files together.',
          );
        return file;
      };
      const scenario = readScenario(
        'path' in given ? readTextFile(given.path) : textOf(given),
        simulatedDeviceOf(simulation.platform).platform,
        open,
      );
      const warnings: string[] = [];
      const { scenario: result } = await runApplets(
        {
          settings: {
            ...mergeSettings({ seed: 0 }, simulation, scenario.device),
            platform: simulation.platform,
            blobFolder: layoutOf(home).blobs,
            clock: 'virtual',
            verbose: false,
          },
          applets: new Map(all.map((install) => [install.applet, installs.bytesOf(install)])),
          heapOf: (applet) => installs.find(applet)?.options.heap,
          forMs: null,
          scenario,
          onWarning: (warning) => warnings.push(warning),
          signal,
        },
        {
          decode: async (raw) => (await symbolicator.match({ raw, installed: installedBuilds(all) })).trace,
          onLines() {},
          onCrash() {},
          onFailure: (error) => console.error(`Running ${scenario.file} failed:`, error),
        },
      );
      if (!result) throw new Error('the scenario was not played');
      return { result, junit: toJunit([result]), warnings };
    },
  };
}
