/* A compute-bound applet: a sieve, a hash and a recursion with frames on the C stack. It makes no host call until it is done. */
typedef unsigned u32;
#define IMPORT(name) __attribute__((import_module("env"), import_name(#name))) name
#define EXPORT(name) __attribute__((export_name(#name))) name

void IMPORT(wasm_register_resource)(const char *url);
int IMPORT(wasm_response_send)(const void *packet, int size);

static unsigned char composite[30000];

static __attribute__((noinline)) u32 walk(u32 depth, volatile u32 *above) {
    volatile u32 cells[8];
    for (u32 i = 0; i < 8; i++) cells[i] = above[i] * 2654435761u + i;
    return depth ? walk(depth - 1, cells) ^ walk(depth - 1, cells) + cells[3] : cells[7];
}

static u32 work(u32 rounds) {
    u32 sum = 1;
    while (rounds--) {
        for (u32 n = 0; n < sizeof composite; n++) ((volatile unsigned char *)composite)[n] = 0;
        for (u32 n = 2; n < sizeof composite; n++) {
            for (u32 multiple = 2 * n; !composite[n] && multiple < sizeof composite; multiple += n) composite[multiple] = 1;
            sum = (sum ^ composite[n] * n) * 16777619u;
        }
        sum += walk(10, (volatile u32 *)composite);
    }
    return sum;
}

void EXPORT(on_init)(void) { wasm_register_resource("/work"); }

/* The request's sender and id are copied into the response, whose payload is the result. */
void EXPORT(on_request)(const unsigned char *request, int size) {
    static unsigned char response[20] = {1, 69, 0, 98, [15] = 4};
    for (int i = 4; i < 12; i++) response[i] = request[i];
    *(u32 *)(response + 16) = work(ROUNDS);
    wasm_response_send(response, sizeof response);
}
