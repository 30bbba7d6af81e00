import { Trap } from '../../../scheduler/faults.ts';
import type { HostFunction, WamrImports } from './group.ts';

type Name = 'exit' | 'abort' | 'abortStackOverflow' | 'nullFunc_X' | '__cxa_throw' | '__cxa_begin_catch';

function trapAs(name: Name): HostFunction {
  return (code) => {
    throw new Trap(`env.${name}(${code | 0})`);
  };
}

export function abortImports(): WamrImports<Name> {
  return {
    exit: trapAs('exit'),
    abort: trapAs('abort'),
    abortStackOverflow: trapAs('abortStackOverflow'),
    nullFunc_X: trapAs('nullFunc_X'),
    __cxa_throw() {
      throw new Trap('exception thrown by stdc++');
    },
    __cxa_begin_catch() {},
  };
}
