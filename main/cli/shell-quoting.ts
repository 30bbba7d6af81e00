/** Reads a word that is still being typed in a shell, and writes what completes it. */

export interface TypedWord {
  /** Without its quotes and escapes. */
  text: string;
  /** The quote that has not been closed yet, and how much of the text lies before it. */
  open: { quote: string; at: number } | null;
}

/** `escaper` is a backslash, or PowerShell's backtick. */
export function unquote(word: string, escaper: string): TypedWord {
  let text = '';
  let open: TypedWord['open'] = null;
  for (let at = 0; at < word.length; at++) {
    const character = word.charAt(at);
    const next = word.charAt(at + 1);
    const escapes: boolean = character === escaper && (!open || (open.quote === '"' && '"$`\\'.includes(next)));
    if (escapes) text += word.charAt(++at);
    else if (open && character === open.quote) open = null;
    else if (!open && `"'`.includes(character)) open = { quote: character, at: text.length };
    else text += character;
  }
  return { text, open };
}

/** Bash puts this in as it is, in place of the word or of what follows its open quote, and then closes the quote. */
export function quoteForBash(choice: string, { open }: TypedWord): string {
  if (!open) return choice.replace(/[^\w./:@=+\u0080-\uffff-]/g, '\\$&');
  const inside = choice.slice(open.at);
  return open.quote === '"' ? inside.replace(/["$`\\]/g, '\\$&') : inside.replaceAll("'", "'\\''");
}
