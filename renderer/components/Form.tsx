import type { ReactNode } from 'react';

interface FormProps {
  className: string;
  onSubmit(): void;
  children: ReactNode;
}

/** A form that Enter or its button submits, without loading a page. */
export function Form({ className, onSubmit, children }: FormProps): ReactNode {
  return (
    <form
      className={className}
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit();
      }}
    >
      {children}
    </form>
  );
}
