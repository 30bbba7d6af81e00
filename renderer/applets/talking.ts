/** What each panel that talks to an applet is given. */
export interface TalkingProps {
  device: string;
  online: boolean;
  suggestions: string[];
}
