import { type Command, Option } from 'commander';
import { SIMULATED_PLATFORMS } from '../../../shared/model/devices.ts';
import { FAULT_KINDS } from '../../../shared/model/firmware.ts';
import { LATEST_API_VERSION, OPTIONAL_GROUPS } from '../../../shared/model/wasefire.ts';
import { BOARD_INPUT_FORMS } from '../board-input.ts';
import { duration, listOf, millisecondsOrDelay, oneOf, size, wholeNumber } from '../values.ts';
import { boardOption, sideTableOption } from './applets.ts';
import type { Declare } from './declare.ts';

const anySeed = wholeNumber(0, Number.MAX_SAFE_INTEGER);

function withBoard(command: Command): Command {
  return command
    .addOption(boardOption('Wasefire: the board, by default the first'))
    .option(
      '--deny <groups>',
      `Wasefire: API groups that the applet may not use: ${OPTIONAL_GROUPS.join(', ')}`,
      listOf(oneOf(OPTIONAL_GROUPS)),
    )
    .option(
      '--wire <pins>',
      'Wasefire: pins that are connected to each other, as in 0,1,2',
      listOf(wholeNumber(0, 255)),
    );
}

function withPlatform(command: Command): Command {
  return withBoard(
    command.addOption(
      new Option('--platform <platform>', SIMULATED_PLATFORMS.join(', '))
        .argParser(oneOf(SIMULATED_PLATFORMS))
        .makeOptionMandatory(),
    ),
  )
    .option(
      '--api-version <version>',
      `Wasefire: speak an older protocol (default: ${LATEST_API_VERSION})`,
      wholeNumber(0, LATEST_API_VERSION),
    )
    .addOption(sideTableOption('Wasefire: the format that it wants at API version 8'));
}

function withLimits(command: Command): Command {
  return command
    .option('--watchdog <duration>', 'stop an applet that spins for this long (default: 5s)', millisecondsOrDelay)
    .option('--max-memory <size>', "an applet's memory (default: 64k on Wasefire, 64M on WAMR)", size);
}

export function declareSimulator(program: Command, declare: Declare): void {
  withLimits(
    withBoard(
      declare(program, 'run <file...>', 'run applets on a fresh simulated device', () => import('../commands/run.ts')),
    ),
  )
    .option('--for <duration>', 'device time to run for (default: 60s on the virtual clock, else no limit)', duration)
    .option('--clock <clock>', 'virtual or real', oneOf(['virtual', 'real']), 'virtual')
    .option('--seed <number>', "seeds the device's randomness", anySeed, 0)
    .option('--heap <size>', "WAMR: each applet's heap (default: 8192)", size)
    .option('--symbols <file>', 'the unstripped build of a stripped file')
    .option('--force', 'run despite blockers')
    .option('--verbose', "print the device's routine messages too, and what its LEDs and ports do");
  const sim = program.command('sim').description('simulated devices');
  withLimits(
    withPlatform(
      declare(
        sim,
        'start',
        'run a simulated device in the foreground, for any client',
        () => import('../commands/sim-start.ts'),
      ),
    ),
  )
    .option(
      '--listen <host:port>',
      "the applet link, or unix:PATH; port 0 picks a free one (default: where upstream's client looks)",
    )
    .option('--console <host:port>', 'the console', '127.0.0.1:0')
    .option('--smp <host:port>', 'Zephyr: also serve SMP on this UDP port; upstream clients use 1337')
    .option('--state <folder>', 'keep installed applets and the store here')
    .option('--seed <number>', "seeds the device's randomness (default: true randomness)", anySeed)
    .addHelpText('after', '\nA Wasefire board takes the inputs of `sim input` as lines on standard input.');
  withPlatform(declare(sim, 'create <name>', 'save a simulated device', () => import('../commands/sim-create.ts')));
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
  declare(
    sim,
    'board',
    "show a saved simulated board's LEDs, pins, ports and store",
    () => import('../commands/sim-board.ts'),
  ).option('--watch', 'report each change');
  declare(
    sim,
    'input <words...>',
    'press a button, drive a pin or write to a port of a saved simulated board',
    () => import('../commands/sim-input.ts'),
  ).addHelpText('after', `\nInputs:\n${BOARD_INPUT_FORMS.map((form) => `  ${form}`).join('\n')}`);
}
