import { type DragEvent, useState } from 'react';

export interface DropTarget {
  'data-dropping': true | undefined;
  onDragOver(event: DragEvent): void;
  onDragLeave(event: DragEvent): void;
  onDrop(event: DragEvent): void;
}

/** Props that make an element take dropped files. Where targets nest, the innermost that wants them does. */
export function useDrop(onFiles: (files: File[]) => void, wants: (files: File[]) => boolean = () => true): DropTarget {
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
      const files = [...event.dataTransfer.files];
      if (event.defaultPrevented || files.length === 0 || !wants(files)) return;
      event.preventDefault();
      onFiles(files);
    },
  };
}
