import { complete } from '../completion.ts';
import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { print } from '../output.ts';
import { createProgram } from '../program.ts';
import type { SHELLS } from '../usage/projects.ts';

/** Each passes the words so far in a variable, a word to a line, where no option parser can take them for its own. */
const SCRIPTS: Record<(typeof SHELLS)[number], string> = {
  bash: `_wasmdock() {
  local IFS=$'\\n' word
  COMPREPLY=()
  while read -r word; do COMPREPLY+=("$(printf %q "$word")"); done < <(WASMDOCK_COMPLETE="\${COMP_WORDS[*]:0:COMP_CWORD+1}" wasmdock completion bash 2>/dev/null)
}
complete -o default -F _wasmdock wasmdock`,
  zsh: `_wasmdock() {
  local -a found=(\${(f)"$(WASMDOCK_COMPLETE="\${(F)words[1,CURRENT]}" wasmdock completion zsh 2>/dev/null)"})
  if (( $#found )); then compadd -a found; else _files; fi
}
compdef _wasmdock wasmdock`,
  fish: `function __wasmdock
  set -l current (commandline -ct)
  set -lx WASMDOCK_COMPLETE (printf '%s\\n' (commandline -opc) | string collect -N)"$current"
  wasmdock completion fish 2>/dev/null | string match -r '.+'; or __fish_complete_path $current
end
complete -c wasmdock -f -a '(__wasmdock)'`,
  powershell: `Register-ArgumentCompleter -Native -CommandName wasmdock -ScriptBlock {
  param($current, $line, $cursor)
  $typed = @($line.CommandElements | Where-Object { $_.Extent.EndOffset -lt $cursor } | ForEach-Object { "$_" })
  $env:WASMDOCK_COMPLETE = ($typed + $current) -join "\`n"
  wasmdock completion powershell | ForEach-Object { if ($_ -match ' ') { "'$_'" } else { $_ } }
  $env:WASMDOCK_COMPLETE = $null
}`,
};

export default async function completion(invocation: Invocation<unknown, [keyof typeof SCRIPTS]>): Promise<void> {
  const line = process.env.WASMDOCK_COMPLETE;
  if (!line) return print(SCRIPTS[invocation.operands[0]]);
  const typed = line.split('\n').slice(1);
  const current = typed.pop() ?? '';
  const { words, wantsDevice } = complete(createProgram(invocation.signal), typed, current);
  const { devices = [] } = wantsDevice ? await withCore(invocation, (api) => api('devices.list', {})) : {};
  print(...[...words, ...devices.map(({ name }) => name)].filter((word) => word.startsWith(current)));
}
