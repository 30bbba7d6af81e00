/* blink: walks a light along the LEDs, one step every 300 ms. */
#include "wasefire.h"

static int step;

static void advance(void *data) {
    /* With a single LED, the second step is the dark one. */
    int count = led_count(), lit = step++ % (count > 1 ? count : 2);
    for (int led = 0; led < count; led++) led_set(led, led == lit);
}

EXPORT(main) void start(void) {
    say_number("blink: LEDs on this board: ", led_count());
    advance(0);
    timer_start(timer_allocate(advance, 0), 1, 300);
}
