/** Editors are opened by their own URL schemes, so no path from a build ever reaches a command line. */

type Place = (path: string, line: number, column: number) => string;

function inPath(scheme: string): Place {
  return (path, line, column) => {
    const parts = path
      .split(/[\\/]/)
      .filter(Boolean)
      .map((part) => (/^[a-z]:$/i.test(part) ? part : encodeURIComponent(part)));
    // A share's path starts with two slashes.
    return `${scheme}://file/${/^[\\/]{2}/.test(path) ? '/' : ''}${parts.join('/')}:${line}:${column}`;
  };
}

function inQuery(scheme: string): Place {
  return (path, line, column) => `${scheme}://open?file=${encodeURIComponent(path)}&line=${line}&column=${column}`;
}

const PLACES = {
  vscode: inPath,
  vscodium: inPath,
  cursor: inPath,
  zed: inPath,
  clion: inQuery,
  rustrover: inQuery,
  idea: inQuery,
};

export type Editor = keyof typeof PLACES;
export const EDITORS = Object.keys(PLACES) as [Editor, ...Editor[]];

export function editorUrl(editor: Editor, path: string, line: number | null, column: number | null): string {
  return PLACES[editor](editor)(path, line ?? 1, column ?? 1);
}

export function isEditorUrl(url: string): boolean {
  return EDITORS.some((editor) => url.startsWith(`${editor}://file/`) || url.startsWith(`${editor}://open?file=`));
}
