/* paint: draws under your finger, in the colour that you touch in the top row. It needs the framebuffer extension. */
#include "applet.h"

typedef struct {
    short x, y;
    u32 unused;
    u8 pressed;
} Touch;

void IMPORT(display_fill)(int x1, int y1, int x2, int y2, const u32 *colour);
int IMPORT(display_input_read)(Touch *touch);

enum { WIDTH = 320, HEIGHT = 240, SWATCH = 40, BRUSH = 3 };
static const u32 PALETTE[WIDTH / SWATCH] = {0x1a1d24, 0xe5484d, 0xf5a524, 0x30a46c, 0x12a5c4, 0x5b4be0, 0xd6409f, 0xffffff};
static const u32 *ink = PALETTE;

void EXPORT(on_init)(void) {
    display_fill(0, 0, WIDTH - 1, HEIGHT - 1, &PALETTE[7]);
    for (int i = 0; i < WIDTH / SWATCH; i++) display_fill(i * SWATCH, 0, (i + 1) * SWATCH - 1, SWATCH - 1, &PALETTE[i]);
    wasm_create_timer(20, 1, 1);
}

void EXPORT(on_timer_callback)(int timer) {
    Touch touch;
    display_input_read(&touch);
    if (!touch.pressed || touch.x >= WIDTH) return;
    if (touch.y < SWATCH + BRUSH) ink = &PALETTE[touch.x / SWATCH];
    else display_fill(touch.x - BRUSH, touch.y - BRUSH, touch.x + BRUSH, touch.y + BRUSH, ink);
}
