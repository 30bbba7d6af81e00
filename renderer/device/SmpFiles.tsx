import { Download, FileUp } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { describeCopyProgress } from '../../shared/model/smp.ts';
import { printable } from '../../shared/text.ts';
import { kindOf, pickFiles } from '../api/files.ts';
import { Button } from '../components/Button.tsx';
import { Checkbox, Field } from '../components/Field.tsx';
import { Form } from '../components/Form.tsx';
import { FormDialog } from '../components/FormDialog.tsx';
import { ErrorNotice, Notice } from '../components/Notice.tsx';
import { useDrop } from '../components/use-drop.ts';
import { type Copy, copyFromDevice, copyToDevice, useCopies } from './smp-copies.ts';

/** Where Zephyr's own sample mounts its file system. SMP cannot list folders or mount points. */
const USUAL_FOLDER = '/lfs1/';
const WHOLE_PATH = { pattern: '/.*', title: 'The whole path, from its first slash', required: true };

function CopyStatus({ copy }: { copy: Copy }): ReactNode {
  if (copy.step === 'failed') return <ErrorNotice error={copy.error} />;
  if (copy.step === 'done') return <Notice tone="good" title={copy.title} hint={copy.details} />;
  const { path, progress, cancel } = copy;
  return (
    <div className="card install-card row" role="status">
      <div className="grow">
        <div className="row">
          <strong className="clip grow">{printable(path)}</strong>
          <span className="muted">{progress ? describeCopyProgress(progress) : 'Starting'}</span>
        </div>
        <progress aria-label="Copy progress" value={progress?.total ? progress.copied / progress.total : 0} />
      </div>
      <Button onClick={cancel}>Cancel</Button>
    </div>
  );
}

interface UploadDialogProps {
  file: File;
  folder: string;
  onCopy(path: string, strip: boolean): void;
  onClose(): void;
}

function UploadDialog({ file, folder, onCopy, onClose }: UploadDialogProps): ReactNode {
  const [path, setPath] = useState(folder + file.name);
  const [strip, setStrip] = useState(true);
  return (
    <FormDialog
      title={`Copy ${printable(file.name)} to the device`}
      description="A file that is already at this path is replaced."
      submitLabel="Copy"
      onSubmit={async () => onCopy(path, strip)}
      onClose={onClose}
    >
      <Field label="Copy to" help="The folder must exist." value={path} onChange={setPath} {...WHOLE_PATH} />
      {kindOf(file) === 'module' && (
        <Checkbox label="Send it without its debug sections" checked={strip} onChange={setStrip} />
      )}
    </FormDialog>
  );
}

export function SmpFiles({ device }: { device: string }): ReactNode {
  const copy = useCopies((copies) => copies[device]);
  const [offered, setOffered] = useState<File | undefined>();
  const [path, setPath] = useState('');
  const isCopying = copy?.step === 'copying';
  const drop = useDrop(([file]) => isCopying || setOffered(file));
  const upload = (file: File, destination: string, strip: boolean): void => {
    setPath(destination);
    void copyToDevice(device, file, destination, strip);
  };
  return (
    <section className="stack" aria-label="Files" {...drop}>
      <h2 className="section-title">Files</h2>
      <div className="drop-zone">
        <div className="row">
          <FileUp size={22} strokeWidth={1.5} />
          <div className="grow">
            <h2>Drop a file to copy it</h2>
            <p className="muted">A module’s symbols are kept</p>
          </div>
          <Button disabled={isCopying} onClick={async () => setOffered((await pickFiles(false))[0])}>
            Choose file…
          </Button>
        </div>
      </div>
      <Form className="row smp-inline-form" onSubmit={() => void copyFromDevice(device, path)}>
        <Field
          label="File on the device"
          placeholder={`${USUAL_FOLDER}log.txt`}
          value={path}
          onChange={setPath}
          {...WHOLE_PATH}
        />
        <Button type="submit" icon={Download} disabled={isCopying}>
          Download
        </Button>
      </Form>
      {copy && <CopyStatus copy={copy} />}
      {offered && (
        <UploadDialog
          file={offered}
          folder={path.slice(0, path.lastIndexOf('/') + 1) || USUAL_FOLDER}
          onCopy={(destination, strip) => upload(offered, destination, strip)}
          onClose={() => setOffered(undefined)}
        />
      )}
    </section>
  );
}
