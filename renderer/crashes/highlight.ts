/** Loaded on demand, as is each grammar. It gives tokens and never HTML, so source text stays text. */
import { createCssVariablesTheme, createHighlighterCore, type LanguageInput } from 'shiki/core';
import { createJavaScriptRegexEngine } from 'shiki/engine/javascript';

export interface Token {
  offset: number;
  content: string;
  color?: string | undefined;
}

const LANGUAGES: { name: string; files: RegExp; grammar: LanguageInput }[] = [
  { name: 'c', files: /\.[ch]$/i, grammar: () => import('shiki/langs/c.mjs') },
  { name: 'cpp', files: /\.(cc|cpp|cxx|hh|hpp)$/i, grammar: () => import('shiki/langs/cpp.mjs') },
  { name: 'rust', files: /\.rs$/i, grammar: () => import('shiki/langs/rust.mjs') },
  { name: 'typescript', files: /\.ts$/i, grammar: () => import('shiki/langs/typescript.mjs') },
];

const theme = createCssVariablesTheme({ name: 'tokens', variablePrefix: '--code-' });
// The default engine is WebAssembly, which the page's security policy does not allow.
const highlighter = createHighlighterCore({ themes: [theme], langs: [], engine: createJavaScriptRegexEngine() });

/** A list of tokens for each line. Empty for a language that is not known. */
export async function highlight(lines: readonly string[], file: string): Promise<Token[][]> {
  const language = LANGUAGES.find(({ files }) => files.test(file));
  if (!language) return [];
  const ready = await highlighter;
  await ready.loadLanguage(language.grammar);
  return ready.codeToTokensBase(lines.join('\n'), { lang: language.name, theme: 'tokens', tokenizeMaxLineLength: 500 });
}
