export const LANGUAGES = ['assemblyscript', 'c', 'rust'] as const;
export type Language = (typeof LANGUAGES)[number];

export interface Project {
  folder: string;
  /** Relative to the folder, as are the rest. */
  files: string[];
  /** What the build makes. */
  module: string;
  /** What to run in the folder: the build, then the passing scenario, then the one that crashes. */
  commands: string[];
}
