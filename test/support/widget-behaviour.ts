/** What the `widgets` applet did on WAMR's GUI sample device, with LVGL 6.0.1. The simulator and that device are held to it. */
export const AT_START = ['default 9', 'static static', 'cut A long  of 12', 'ink 40, toggles 1'];

/** Those that an applet made: a checkbox's bullet and the labels inside it or a list's rows are LVGL's own. */
export const BOXES = [
  'button 0 0 101 67',
  'label 32 24 36 18',
  'button 2 71 101 67',
  'label 37 71 30 18',
  'label 30 99 44 38',
  'checkbox 0 210 76 28',
  'checkbox 0 182 74 28',
  'list 120 0 200 300',
  'button 125 5 190 50',
  'button 125 60 190 50',
  'button 125 115 190 50',
  'label 101 49 83 18',
];

/** The places that a finger visits before it lifts, and the events that follow, as `EVENT/WIDGET` or a state. */
export const GESTURES = [
  [[[50, 20]], '0/1 3/1 6/1 7/1 12/1'],
  [[[50, 100]], '0/3 14/3 state=2 3/3 6/3 7/3 13/1 12/3'],
  [[[50, 100]], '0/3 14/3 state=0 3/3 6/3 7/3'],
  [[[20, 225]], '0/6 14/6 state=2 3/6 6/6 7/6 13/3 12/6'],
  [[[200, 20]], '0/9 3/9 6/9 7/9 13/6 12/9'],
  [
    [
      [50, 20],
      [50, 100],
    ],
    '0/1 2/1 0/3 14/3 state=2 3/3 6/3 7/3 13/9 12/3',
  ],
] as const;

export function eventsIn(console: string) {
  return [...console.matchAll(/^(?:event (\d+) of (\d+)|state (\d))$/gm)]
    .map(([, event, widget, state]) => (state ? `state=${state}` : `${event}/${widget}`))
    .join(' ');
}
