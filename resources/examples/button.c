/* button: lights the LED of each button while it is held. */
#include "wasefire.h"

static void on_button(void *data, int pressed) {
    int button = (int)data;
    say_number(pressed ? "button: pressed " : "button: released ", button);
    led_set(button % led_count(), pressed);
}

EXPORT(main) void start(void) {
    for (int button = 0; button < button_count(); button++) button_register(button, on_button, (void *)button);
    say("button: ready");
}
