#include "applet.h"

enum { SWEETS = 12 };
static int seconds;

/* It forgets that there may be nobody: crash.yaml shows what happens then. */
static int share(int people) {
    return SWEETS / people;
}

static int number_in(const u8 *text, u32 length) {
    int number = 0;
    for (u32 at = 0; at < length && text[at] >= '0' && text[at] <= '9'; at++) number = 10 * number + text[at] - '0';
    return number;
}

void EXPORT(on_request)(const u8 *packet, int size) {
    Request request = read_request(packet);
    char answer[12];
    int length = snprintf(answer, sizeof answer, "%d", share(number_in(request.body, request.size)));
    reply(&request, CONTENT, FMT_RAW, answer, length);
}

void EXPORT(on_timer_callback)(int timer) {
    printf("up for %d s\n", ++seconds);
}

void EXPORT(on_init)(void) {
    wasm_register_resource("/share");
    wasm_create_timer(1000, 1, 1);
    printf("ready\n");
}
