import { type DragEvent, useState } from 'react';

export interface DropTarget {
  'data-dropping': true | undefined;
  onDragOver(event: DragEvent): void;
  onDragLeave(event: DragEvent): void;
  onDrop(event: DragEvent): void;
}

/** Props that make an element take dropped files. Where targets nest, the innermost takes them. */
export function useDrop(onFiles: (files: File[]) => void): DropTarget {
  const [dropping, setDropping] = useState(false);
  return {
    'data-dropping': dropping || undefined,
    onDragOver(event) {
      if (!event.dataTransfer.types.includes('Files')) return;
      setDropping(!event.defaultPrevented);
      event.preventDefault();
    },
    onDragLeave(event) {
      if (!event.currentTarget.contains(event.relatedTarget as Node | null)) setDropping(false);
    },
    onDrop(event) {
      setDropping(false);
      if (event.defaultPrevented || event.dataTransfer.files.length === 0) return;
      event.preventDefault();
      onFiles([...event.dataTransfer.files]);
    },
  };
}
