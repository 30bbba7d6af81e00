/* divider: answers an RPC request such as "12/4". It forgets to check for "12/0", and traps. */
#include "wasefire.h"

static int share(int total, int people) {
    return total / people;
}

static int evaluate(const u8 *text, u32 length) {
    int numbers[2] = { 0, 0 }, which = 0;
    for (u32 at = 0; at < length; at++) {
        if (text[at] == '/') which = 1;
        if (text[at] >= '0' && text[at] <= '9') numbers[which] = numbers[which] * 10 + text[at] - '0';
    }
    return share(numbers[0], numbers[1]);
}

static void on_request(void *data) {
    u8 *request = 0;
    u32 length;
    if (rpc_read(&request, &length) != 1) return;
    Line answer;
    answer.length = 0;
    add_number(&answer, evaluate(request, length));
    rpc_write(answer.text, answer.length);
}

EXPORT(main) void start(void) {
    rpc_register(on_request, 0);
    say("divider: ready");
}
