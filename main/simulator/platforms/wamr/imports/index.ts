import type { ImportName } from '../../../../protocols/wamr/abi.ts';
import { abortImports } from './abort.ts';
import { connectionImports } from './connections.ts';
import { conversionImports } from './conversions.ts';
import type { WamrImportContext, WamrImports } from './group.ts';
import { heapImports } from './heap.ts';
import { messageImports } from './messages.ts';
import { sensorImports } from './sensors.ts';
import { stdioImports } from './stdio.ts';
import { stringImports } from './strings.ts';
import { timeImports } from './time.ts';
import { widgetImports } from './widgets.ts';

/** The return type makes the compiler check that no import of the device is left out. */
export function hostFunctions(context: WamrImportContext): WamrImports<ImportName> {
  return {
    ...messageImports(context),
    ...timeImports(context),
    ...sensorImports(context),
    ...connectionImports(context),
    ...widgetImports(context),
    ...stdioImports(context),
    ...heapImports(context),
    ...stringImports(context),
    ...conversionImports(context),
    ...abortImports(),
  };
}
