import { Dialog } from 'radix-ui';
import type { ReactNode } from 'react';
import { useAction } from '../api/hooks.ts';
import { Button } from './Button.tsx';
import { ErrorNotice } from './Notice.tsx';

interface FormDialogProps {
  title: string;
  description: string;
  submitLabel: string;
  destructive?: boolean;
  /** The dialog closes if this succeeds. If not, it shows the error and keeps what was typed. */
  onSubmit(): Promise<unknown>;
  onClose(): void;
  children?: ReactNode;
}

export function FormDialog({
  title,
  description,
  submitLabel,
  destructive,
  onSubmit,
  onClose,
  children,
}: FormDialogProps): ReactNode {
  const action = useAction();
  return (
    <Dialog.Root open onOpenChange={onClose}>
      <Dialog.Portal>
        <Dialog.Overlay className="dialog-overlay" />
        <Dialog.Content className="dialog">
          <form
            className="stack"
            onSubmit={(event) => {
              event.preventDefault();
              void action.run(() => onSubmit().then(onClose));
            }}
          >
            <header>
              <Dialog.Title className="dialog-title">{title}</Dialog.Title>
              <Dialog.Description className="muted">{description}</Dialog.Description>
            </header>
            {children}
            {action.error && <ErrorNotice error={action.error} />}
            <footer className="row">
              <Button onClick={onClose}>Cancel</Button>
              <Button type="submit" variant={destructive ? 'danger' : 'primary'} busy={action.busy}>
                {submitLabel}
              </Button>
            </footer>
          </form>
        </Dialog.Content>
      </Dialog.Portal>
    </Dialog.Root>
  );
}
