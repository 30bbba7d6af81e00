/* Counts the ticks of a 10 ms timer, and makes a host call on each. */
#include "../../resources/examples/applet.h"

static u32 ticks;

void EXPORT(on_init)(void) { wasm_create_timer(10, 1, 1); }
void EXPORT(on_timer_callback)(int timer) { free(malloc(++ticks % 64)); }
void EXPORT(on_destroy)(void) { printf("%u ticks\n", ticks); }
