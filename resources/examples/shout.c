/* shout: answers each RPC request in capitals. */
#include "wasefire.h"

static void capitalise(u8 *text, u32 length) {
    for (u32 at = 0; at < length; at++)
        if (text[at] >= 'a' && text[at] <= 'z') text[at] -= 'a' - 'A';
}

static void on_request(void *data) {
    u8 *request = 0;
    u32 length;
    if (rpc_read(&request, &length) != 1) return;
    say_number("shout: bytes in the request: ", length);
    capitalise(request, length);
    rpc_write(request, length);
}

EXPORT(main) void start(void) {
    rpc_register(on_request, 0);
    say("shout: ready");
}
