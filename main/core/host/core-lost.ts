import { DockError } from '../../../shared/errors.ts';
import { layoutOf } from '../../store/paths.ts';

export function coreLost(home: string, what: string): DockError {
  return new DockError(
    'core-lost',
    `wasmdock's background process ${what}.`,
    `Try again. ${layoutOf(home).coreLog} may say why.`,
  );
}
