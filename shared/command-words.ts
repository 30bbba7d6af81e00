import { printable } from './text.ts';

/** Splits a command at white space. Quotes keep a word whole; nothing else is special, so a Windows path needs no escapes. */
export function commandWords(command: string): string[] | null {
  const word = /(?:[^\s"']|"[^"]*"|'[^']*')+/g;
  if (command.includes('\0') || command.replace(word, '').trim()) return null;
  return (command.match(word) ?? []).map((each) => each.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

/** For a command that the user will paste into a shell. */
export function shellWord(text: string): string {
  const plain = printable(text).replaceAll('\n', ' ');
  return /^[\w./:@=+-]+$/.test(plain) ? plain : `'${plain.replaceAll("'", "'\\''")}'`;
}
