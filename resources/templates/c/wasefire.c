#include "wasefire.h"

enum { SWEETS = 12 };

/* It forgets that there may be nobody: crash.yaml shows what happens then. */
static int share(int people) {
    return SWEETS / people;
}

static int number_in(const u8 *text, u32 length) {
    int number = 0;
    for (u32 at = 0; at < length && text[at] >= '0' && text[at] <= '9'; at++) number = 10 * number + text[at] - '0';
    return number;
}

static void on_request(void *data) {
    u8 *request = 0;
    u32 length = 0;
    if (rpc_read(&request, &length) != 1) return;
    Line answer;
    answer.length = 0;
    add_number(&answer, share(number_in(request, length)));
    rpc_write(answer.text, answer.length);
}

static void blink(void *data) {
    led_set(0, !led_get(0));
}

EXPORT(main) void start(void) {
    rpc_register(on_request, 0);
    timer_start(timer_allocate(blink, 0), 1, 500);
    say("ready");
}
