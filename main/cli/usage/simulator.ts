import { type Command, Option } from 'commander';
import { BOARD_INPUT_FORMS, parsePin } from '../../../shared/board-input.ts';
import { FAULT_KINDS } from '../../../shared/model/firmware.ts';
import { MCUBOOT_MODES } from '../../../shared/model/mcuboot-modes.ts';
import {
  DEFAULT_HEAP_CHECK,
  DEFAULT_PARTS,
  EXAMPLE_EXTENSIONS,
  GRANT_FORMS,
  HEAP_CHECKS,
  PART_FORMS,
  parseTier,
  SENSOR_FORMS,
  type Tier,
} from '../../../shared/model/simulation.ts';
import { TIMELINE_KINDS } from '../../../shared/model/timeline.ts';
import { LATEST_API_VERSION, OPTIONAL_GROUPS } from '../../../shared/model/wasefire.ts';
import { SIMULATED_PLATFORMS, type SimulatedPlatform, simulatedDeviceOf } from '../../../shared/platforms/registry.ts';
import { duration, listOf, millisecondsOrDelay, oneOf, repeated, size, wholeNumber } from '../values.ts';
import { boardOption, sideTableOption, tierOption } from './applets.ts';
import type { Declare } from './declare.ts';

const anyCount = wholeNumber(0, Number.MAX_SAFE_INTEGER);
const CLEARABLE = [
  'deny',
  'wire',
  'tier',
  'heapCheck',
  'sensors',
  'grants',
  'parts',
  'mock',
  'positiveErrors',
  'extensions',
  'mcuboot',
];

function tierChoice(text: string, earlier: { applet: string | null; tier: Tier }[] = []): typeof earlier {
  const [, applet = null, name = ''] = /^(?:(.+)=)?(.*)$/s.exec(text) ?? [];
  return [...earlier, { applet, tier: parseTier(name) }];
}

/** What a device has, and can be given or have changed at any time. */
function withSetup(command: Command): Command {
  return command
    .option('--heap-check <level>', `${HEAP_CHECKS.join(', ')} (default: ${DEFAULT_HEAP_CHECK})`, oneOf(HEAP_CHECKS))
    .option('--sensor <name=source>', `a sensor that follows ${SENSOR_FORMS}, or a .csv file; repeatable`, repeated)
    .option(
      '--extension <file>',
      `a JavaScript module that adds imports, or ${EXAMPLE_EXTENSIONS.join(' or ')}; repeatable`,
      repeated,
    )
    .option('--grant <connection>', `WAMR: allow ${GRANT_FORMS}; repeatable`, repeated)
    .option('--part <parts>', `embedded-wasm: ${PART_FORMS}, or none (default: ${DEFAULT_PARTS})`, listOf(String))
    .option('--mock <file>', 'embedded-wasm: hold the program to the calls in a TOML file, in place of parts')
    .option('--positive-errors', 'embedded-wasm: fail with the errno, and not with minus that')
    .option(
      '--deny <groups>',
      `Wasefire: API groups that the applet may not use: ${OPTIONAL_GROUPS.join(', ')}`,
      listOf(oneOf(OPTIONAL_GROUPS)),
    )
    .option(
      '--wire <pins>',
      'pins that are connected to each other, as in 0,1,2',
      listOf((text) => parsePin(text) ?? wholeNumber(0, 255)(text)),
    );
}

function withMcuboot(command: Command): Command {
  return command
    .option('--mcuboot <mode>', `Zephyr: ${MCUBOOT_MODES.join(', ')} (default: swap)`, oneOf(MCUBOOT_MODES))
    .option('--images <count>', 'Zephyr: 1 or 2 images (default: 1)', wholeNumber(1, 2))
    .option('--network-core', "Zephyr: image 1 is an nRF5340's network core")
    .option('--prevent-downgrade', 'Zephyr: the boot loader erases an older version')
    .option('--silent', 'Zephyr: tell neither the mode nor the size of the slots')
    .option('--recovery', 'Zephyr: start in serial recovery')
    .option('--raw-framing', 'Zephyr: SMP on the console is bare packets');
}

function withPlatform(command: Command, platforms: readonly SimulatedPlatform[]): Command {
  withSetup(
    command
      .addOption(
        new Option('--platform <platform>', platforms.join(', ')).argParser(oneOf(platforms)).makeOptionMandatory(),
      )
      .addOption(tierOption('the running mode of applets that name none')),
  )
    .addOption(boardOption('Wasefire: the board, by default the first'))
    .option(
      '--api-version <version>',
      `Wasefire: speak an older protocol (default: ${LATEST_API_VERSION})`,
      wholeNumber(0, LATEST_API_VERSION),
    )
    .addOption(sideTableOption('Wasefire: the format that it wants at API version 8'));
  return withMcuboot(command);
}

/** For a device that lasts as long as its command. */
function withLimits(command: Command): Command {
  return command
    .option('--watchdog <duration>', 'stop an applet that spins for this long (default: 5s)', millisecondsOrDelay)
    .option('--max-memory <size>', "an applet's memory (default: 64k on Wasefire, else 64M)", size)
    .option('--trace <file>', 'write the timeline at the end, in the Chrome trace format');
}

function declareRun(program: Command, declare: Declare): void {
  const run = declare(
    program,
    'run <file...>',
    'run applets on a fresh simulated device',
    () => import('../commands/run.ts'),
  )
    .option(
      '--scenario <file>',
      'act and expect as a YAML file says; repeatable, each on a device of its own',
      repeated,
    )
    .option('--junit <file>', "write the scenarios' results")
    .option('--for <duration>', 'device time to run for (default: 60s on the virtual clock, else no limit)', duration)
    .option(
      '--clock <clock>',
      'virtual or real (default: virtual, unless something is granted)',
      oneOf(['virtual', 'real']),
    )
    .option('--seed <number>', "seeds the device's randomness (default: 0)", anyCount)
    .option(
      '--tier <[applet=]mode>',
      'the running mode of the device, or of one applet; `sim tiers` lists them',
      tierChoice,
    )
    .option('--symbols <file>', 'the unstripped build of a stripped file')
    .option('--force', 'run despite blockers')
    .option('--verbose', "print the device's routine messages too, and what its LEDs, ports and buses do")
    .option('--heap <size>', "WAMR: each applet's heap (default: 8192)", size);
  withSetup(withLimits(run)).addOption(boardOption('Wasefire: the board, by default the first'));
}

function declareInside(sim: Command, declare: Declare): void {
  declare(sim, 'board', "show a saved simulated device's peripherals", () => import('../commands/sim-board.ts'))
    .option('--watch', 'report each change')
    .option('--screenshot <file>', 'write its frame buffer as a PNG file');
  declare(sim, 'input <words...>', 'work its peripherals or its clock', () => import('../commands/sim-input.ts'))
    .allowUnknownOption()
    .addHelpText('after', `\nInputs:\n${BOARD_INPUT_FORMS.map((form) => `  ${form}`).join('\n')}`);
  declare(sim, 'timeline', 'print its events, callbacks and host calls', () => import('../commands/sim-timeline.ts'))
    .option('-f, --follow', 'go on printing')
    .option('--kind <kinds>', `only these: ${TIMELINE_KINDS.join(', ')}`, listOf(oneOf(TIMELINE_KINDS)))
    .option('--last <count>', 'only the latest so many', wholeNumber(1, Number.MAX_SAFE_INTEGER))
    .addOption(new Option('--trace <file>', 'write them in the Chrome trace format instead').conflicts('follow'));
  declare(sim, 'heap', "show its applets' running modes, memory and heaps", () => import('../commands/sim-heap.ts'));
  declare(sim, 'record <file>', 'save what was done to it as a scenario', () => import('../commands/sim-record.ts'));
}

export function declareSimulator(program: Command, declare: Declare): void {
  declareRun(program, declare);
  const sim = program.command('sim').description('simulated devices');
  const start = declare(
    sim,
    'start',
    'run a simulated device in the foreground, for any client',
    () => import('../commands/sim-start.ts'),
  );
  const withClients = SIMULATED_PLATFORMS.filter((name) => simulatedDeviceOf(name).clientAddress !== null);
  withLimits(withPlatform(start, withClients))
    .option(
      '--listen <host:port>',
      "the applet link, or unix:PATH; port 0 picks a free one (default: where upstream's client looks)",
    )
    .option('--console <host:port>', 'the console', '127.0.0.1:0')
    .option('--smp <host:port>', 'Zephyr: also serve SMP on this UDP port; upstream clients use 1337')
    .option('--state <folder>', 'keep installed applets and the store here')
    .option('--seed <number>', "seeds the device's randomness (default: true randomness)", anyCount)
    .addHelpText('after', '\nIt takes the inputs of `sim input` as lines on standard input.');
  withPlatform(
    declare(sim, 'create <name>', 'save a simulated device', () => import('../commands/sim-create.ts')),
    SIMULATED_PLATFORMS,
  );
  const setup = declare(
    sim,
    'setup',
    'show how a saved simulated device is set up, or replace settings',
    () => import('../commands/sim-setup.ts'),
  );
  withMcuboot(withSetup(setup))
    .addOption(tierOption('the running mode of applets that name none'))
    .option('--clear <settings>', `back to the default: ${CLEARABLE.join(', ')}`, listOf(oneOf(CLEARABLE)));
  declare(sim, 'tiers', 'list the running modes', () => import('../commands/sim-tiers.ts'));
  declare(
    sim,
    'fault',
    "have a saved simulated device's next firmware update go wrong",
    () => import('../commands/sim-fault.ts'),
  )
    .argument('[kind]', `${FAULT_KINDS.join(', ')} or none`, oneOf([...FAULT_KINDS, 'none']))
    .option(
      '--after <requests>',
      'strike at this request of the next update; with 0, a cut is at once',
      wholeNumber(0, 1_000_000),
      0,
    );
  declareInside(sim, declare);
}
