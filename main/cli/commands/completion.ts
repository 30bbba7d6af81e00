import { complete } from '../completion.ts';
import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { print } from '../output.ts';
import { quoteForBash, unquote } from '../shell-quoting.ts';
import type { Shell } from '../shells.ts';

/** Each passes the words so far in a variable, a word to a line, where no option parser can take them for its own. */
const SCRIPTS: Record<Shell, string> = {
  bash: `_wasmdock() {
  local IFS=$'\\n' word
  COMPREPLY=()
  while read -r word; do COMPREPLY+=("$word"); done < <(WASMDOCK_COMPLETE_QUOTED=1 WASMDOCK_COMPLETE="\${COMP_WORDS[*]:0:COMP_CWORD+1}" wasmdock completion bash 2>/dev/null)
}
complete -o default -F _wasmdock wasmdock`,
  zsh: `_wasmdock() {
  local -a found=(\${(f)"$(WASMDOCK_COMPLETE="\${(F)words[1,CURRENT]}" wasmdock completion zsh 2>/dev/null)"})
  if (( $#found )); then compadd -a found; else _files; fi
}
compdef _wasmdock wasmdock`,
  // Fish completes files for a command that it does not know, whatever their quoting.
  fish: `function __wasmdock
  set -l current (commandline -ct)
  set -lx WASMDOCK_COMPLETE (printf '%s\\n' (commandline -opc) | string collect -N)"$current"
  wasmdock completion fish 2>/dev/null | string match -r '.+'; or complete -C"__wasmdock_files $current"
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

/** The words before the one that is being typed, without the program's name. */
function earlierWords(raw: string[], shell: Shell, escaper: string): string[] {
  // Fish has unquoted them already. Bash makes a word of the = in `--device=demo`.
  if (shell === 'fish') return raw;
  return raw.filter((word) => word !== '=').map((word) => unquote(word, escaper).text);
}

export default async function completion(invocation: Invocation<unknown, [Shell]>): Promise<void> {
  const [shell] = invocation.operands;
  const line = process.env.WASMDOCK_COMPLETE;
  if (!line) return print(SCRIPTS[shell]);
  const escaper = shell === 'powershell' ? '`' : '\\';
  const raw = line.split('\n').slice(1);
  const last = raw.pop() ?? '';
  const current = unquote(last === '=' ? '' : last, escaper);
  // The other shells keep `--device=de` as one word, and want the flag back in front of each choice.
  const flag = /^--[\w-]+=/.exec(current.text)?.[0] ?? '';
  const typed = [...earlierWords(raw, shell, escaper), ...(flag ? [flag.slice(0, -1)] : [])];
  const { words, wantsDevice } = complete(invocation.program, typed, current.text.slice(flag.length));
  const { devices = [] } = wantsDevice ? await withCore(invocation, (api) => api('devices.list', {})) : {};
  const offered = [...words, ...devices.map(({ name }) => name)].map((word) => flag + word);
  const choices = offered.filter((word) => word.startsWith(current.text));
  // A bash script that was saved from an earlier release does its own quoting.
  print(...(process.env.WASMDOCK_COMPLETE_QUOTED ? choices.map((word) => quoteForBash(word, current)) : choices));
}
