/* counter: counts its starts and the presses of button 0 in the store, where they outlive a reboot. */
#include "wasefire.h"

enum { STARTS, PRESSES };

static int increment(u32 key) {
    u8 *stored;
    u32 length;
    int count = store_find(key, &stored, &length) == 1 && length == sizeof count ? *(int *)stored : 0;
    count++;
    int result = store_insert(key, &count, sizeof count);
    if (result < 0) say_number("counter: the store refused, with ", result);
    return count;
}

static void on_button(void *data, int pressed) {
    if (pressed) say_number("counter: press ", increment(PRESSES));
}

EXPORT(main) void start(void) {
    say_number("counter: start ", increment(STARTS));
    button_register(0, on_button, 0);
}
