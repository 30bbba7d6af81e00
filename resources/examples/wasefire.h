/* The most used part of Wasefire's applet API, and the exports that every applet needs.
   Freestanding: no other header is needed. A negative result is an error. */
#ifndef WASEFIRE_H
#define WASEFIRE_H

typedef unsigned char u8;
typedef unsigned int u32;

#define IMPORT(link) __attribute__((import_module("env"), import_name(#link)))
#define EXPORT(link) __attribute__((export_name(#link)))
#define INLINE static inline __attribute__((unused))

typedef void Handler(void *data);
typedef void ButtonHandler(void *data, int pressed);

IMPORT(sw) int wait_for_callback(void);
IMPORT(sa) int abort_applet(void);
IMPORT(se) int exit_applet(void);
IMPORT(dp) int debug_println(const char *text, u32 length);
IMPORT(lc) int led_count(void);
IMPORT(lg) int led_get(int led);
IMPORT(ls) int led_set(int led, int on);
IMPORT(bc) int button_count(void);
IMPORT(br) int button_register(int button, ButtonHandler *handler, void *data);
IMPORT(ta) int timer_allocate(Handler *handler, void *data);
IMPORT(tb) int timer_start(int timer, int periodic, u32 ms);
IMPORT(si) int store_insert(u32 key, const void *value, u32 length);
IMPORT(sf) int store_find(u32 key, u8 **value, u32 *length);
IMPORT(ppr) int rpc_read(u8 **request, u32 *length);
IMPORT(ppw) int rpc_write(const void *response, u32 length);
IMPORT(ppe) int rpc_register(Handler *handler, void *data);

EXPORT(init) void init(void) {}

/* The platform asks here for room to put a result in. Each is used before the next comes, so one buffer serves. */
static _Alignas(4) u8 result_buffer[2048];
EXPORT(alloc) void *alloc(u32 size, u32 alignment) {
    return size <= sizeof result_buffer ? result_buffer : 0;
}

/* The platform never calls a handler itself: it hands it back, with its data. */
EXPORT(cb0) void cb0(Handler *handler, void *data) { handler(data); }
EXPORT(cb1) void cb1(ButtonHandler *handler, void *data, int value) { handler(data, value); }

typedef struct {
    u32 length;
    char text[160];
} Line;

INLINE void add_text(Line *line, const char *text) {
    while (*text && line->length < sizeof line->text) line->text[line->length++] = *text++;
}

INLINE void add_number(Line *line, int value) {
    char digits[12], *start = digits + sizeof digits;
    u32 rest = value < 0 ? -(u32)value : value;
    *--start = 0;
    do *--start = '0' + rest % 10; while (rest /= 10);
    if (value < 0) *--start = '-';
    add_text(line, start);
}

INLINE void say(const char *text) {
    u32 length = 0;
    while (text[length]) length++;
    debug_println(text, length);
}

INLINE void say_number(const char *text, int value) {
    Line line;
    line.length = 0;
    add_text(&line, text);
    add_number(&line, value);
    debug_println(line.text, line.length);
}

#endif
