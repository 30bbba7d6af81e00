import { type ReactNode, useState } from 'react';
import type { Language, Project } from '../../shared/model/projects.ts';
import { CAPABILITIES, PLATFORMS, type Platform } from '../../shared/platforms/registry.ts';
import { api } from '../api/api.ts';
import { desktop } from '../api/desktop.ts';
import { Button } from '../components/Button.tsx';
import { Field, Segmented } from '../components/Field.tsx';
import { FormDialog, Modal } from '../components/FormDialog.tsx';

const LANGUAGE_CHOICES: { value: Language; label: string }[] = [
  { value: 'assemblyscript', label: 'AssemblyScript' },
  { value: 'c', label: 'C' },
  { value: 'rust', label: 'Rust' },
];

function NextSteps({
  project: { folder, module, commands },
  onClose,
}: {
  project: Project;
  onClose(): void;
}): ReactNode {
  return (
    <Modal
      title="The project is ready"
      description={`Run these in ${folder}: they build it, test it, and show a crash.`}
      onClose={onClose}
    >
      <pre className="card response body-text">{commands.join('\n')}</pre>
      <p>
        Then drop <code>{module}</code> on this window.
      </p>
      <footer className="row">
        <Button variant="primary" onClick={onClose}>
          Close
        </Button>
      </footer>
    </Modal>
  );
}

export function NewProjectDialog({ platform: first, onClose }: { platform: Platform; onClose(): void }): ReactNode {
  const [platform, setPlatform] = useState(first);
  const [chosen, setLanguage] = useState<Language>('assemblyscript');
  const [folder, setFolder] = useState('');
  const [project, setProject] = useState<Project>();
  const languages = LANGUAGE_CHOICES.filter(({ value }) => CAPABILITIES[platform].languages.includes(value));
  const language = languages.some(({ value }) => value === chosen) ? chosen : (languages[0]?.value ?? chosen);
  if (project) return <NextSteps project={project} onClose={onClose} />;
  return (
    <FormDialog
      title="New applet project"
      description="A working applet with debug information, a small binding library and a passing test."
      submitLabel="Create"
      staysOpen
      onSubmit={async () => setProject(await api('projects.create', { folder: folder.trim(), platform, language }))}
      onClose={onClose}
    >
      <Segmented
        label="Platform"
        value={platform}
        options={PLATFORMS.map((value) => ({ value, label: CAPABILITIES[value].title }))}
        onChange={setPlatform}
      />
      <Segmented label="Language" value={language} options={languages} onChange={setLanguage} />
      <Field
        label="Folder"
        className="mono"
        required
        autoFocus
        value={folder}
        onChange={setFolder}
        help="The whole path of a new or empty folder, on the computer that runs wasmdock."
      />
      {desktop && (
        <div>
          <Button onClick={async () => setFolder((await desktop?.choose('folder')) ?? folder)}>Choose…</Button>
        </div>
      )}
    </FormDialog>
  );
}
