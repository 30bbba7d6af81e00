/** What each panel that talks to an applet is given. */
export interface AppletPanelProps {
  device: string;
  online: boolean;
  suggestions: string[];
}
