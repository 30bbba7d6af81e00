import { type ReactNode, useState } from 'react';
import { desktop } from '../api/desktop.ts';
import { Field } from './Field.tsx';
import { FormDialog } from './FormDialog.tsx';

interface FolderChooser {
  choose(): Promise<void>;
  /** To be rendered. */
  dialog: ReactNode;
}

/** The system's dialog where there is one. A browser cannot tell where a folder is, so there its path is typed. */
export function useChooseFolder(
  title: string,
  description: string,
  use: (path: string) => Promise<unknown>,
): FolderChooser {
  const [typed, setTyped] = useState<string | null>(null);
  const choose = async (): Promise<void> => {
    if (!desktop) return setTyped('');
    const path = await desktop.choose('folder');
    if (path) await use(path);
  };
  const dialog = typed !== null && (
    <FormDialog
      title={title}
      description={description}
      submitLabel="Add folder"
      onSubmit={() => use(typed.trim())}
      onClose={() => setTyped(null)}
    >
      <Field
        label="Folder"
        className="mono"
        value={typed}
        onChange={setTyped}
        required
        help="Its whole path, on the computer that runs wasmdock."
      />
    </FormDialog>
  );
  return { choose, dialog };
}
