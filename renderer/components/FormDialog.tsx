import { Dialog } from 'radix-ui';
import type { ReactNode } from 'react';
import { useAction } from '../api/hooks.ts';
import { Button } from './Button.tsx';
import { ErrorNotice } from './Notice.tsx';

interface ModalProps {
  title: string;
  description: string;
  onClose(): void;
  children?: ReactNode;
}

export function Modal({ title, description, onClose, children }: ModalProps): ReactNode {
  return (
    <Dialog.Root open onOpenChange={onClose}>
      <Dialog.Portal>
        <Dialog.Overlay className="dialog-overlay" />
        <Dialog.Content className="dialog stack">
          <div>
            <Dialog.Title className="dialog-title">{title}</Dialog.Title>
            <Dialog.Description className="muted">{description}</Dialog.Description>
          </div>
          {children}
        </Dialog.Content>
      </Dialog.Portal>
    </Dialog.Root>
  );
}

interface FormDialogProps extends ModalProps {
  submitLabel: string;
  destructive?: boolean;
  /** Its owner shows what comes next. */
  staysOpen?: boolean;
  /** The dialog closes if this succeeds. If not, it shows the error and keeps what was typed. */
  onSubmit(): Promise<unknown>;
}

export function FormDialog({
  submitLabel,
  destructive,
  staysOpen,
  onSubmit,
  children,
  ...modal
}: FormDialogProps): ReactNode {
  const action = useAction();
  return (
    <Modal {...modal}>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          // A dialog may be opened from inside another form.
          event.stopPropagation();
          void action.run(() => onSubmit().then(() => staysOpen || modal.onClose()));
        }}
      >
        {children}
        {action.error && <ErrorNotice error={action.error} />}
        <footer className="row">
          <Button onClick={modal.onClose}>Cancel</Button>
          <Button type="submit" variant={destructive ? 'danger' : 'primary'} busy={action.busy}>
            {submitLabel}
          </Button>
        </footer>
      </form>
    </Modal>
  );
}
