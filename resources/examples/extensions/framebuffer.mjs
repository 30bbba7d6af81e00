/**
 * A 320 by 240 display with a touch panel, for applets that bring their own LVGL or draw for themselves. Its imports
 * are those of WAMR's littlevgl sample. A colour is 32 bits, 0xAARRGGBB, and a rectangle includes both its corners.
 */
const PIXEL_BYTES = 4;
const RECTANGLE = 'x1: i32, y1: i32, x2: i32, y2: i32';

export default function framebuffer(device) {
  const display = device.display(320, 240);

  const copy = (x1, y1, x2, y2, address, applet) => {
    const [width, height] = [x2 - x1 + 1, y2 - y1 + 1];
    if (width <= 0 || height <= 0) return;
    const pixels = applet.memory(address, width * height * PIXEL_BYTES);
    display.paint(x1, y1, width, height, (x, y) => pixels.readUint32LE((y * width + x) * PIXEL_BYTES));
  };
  device.define('display_flush', `(${RECTANGLE}, pixels: pointer)`, copy);
  device.define('display_map', `(${RECTANGLE}, pixels: pointer)`, copy);

  device.define('display_fill', `(${RECTANGLE}, colour: pointer)`, (x1, y1, x2, y2, address, applet) => {
    const colour = applet.memory(address, PIXEL_BYTES).readUint32LE();
    display.paint(x1, y1, x2 - x1 + 1, y2 - y1 + 1, () => colour);
  });

  // One pixel, into the applet's own drawing buffer.
  device.define(
    'display_vdb_write',
    '(buffer: pointer, width: i32, x: i32, y: i32, colour: pointer, opacity: i32)',
    (buffer, width, x, y, colour, _opacity, applet) =>
      applet.memory(colour, PIXEL_BYTES).copy(applet.memory(buffer + (y * width + x) * PIXEL_BYTES, PIXEL_BYTES)),
  );

  // Fills in x and y as 16 bits each, and at byte 8 whether it is pressed. The result says that no more is waiting.
  device.define('display_input_read', '(data: pointer) -> bool', (address, applet) => {
    const [data, { x, y, down }] = [applet.memory(address, 9), display.readTouch()];
    data.writeInt16LE(x, 0);
    data.writeInt16LE(y, 2);
    data.writeUint8(Number(down), 8);
    return false;
  });

  device.define('time_get_ms', '() -> i32', () => Math.floor(device.now() / 1000));
}
