/* WAMR's widget calls. Each takes a function id and an array of arguments, and leaves its result in the first. */
#ifndef WGL_H
#define WGL_H
#include "applet.h"

typedef void WidgetCall(int function, u32 *argv, u32 argc);
WidgetCall IMPORT(wasm_obj_native_call);
WidgetCall IMPORT(wasm_btn_native_call);
WidgetCall IMPORT(wasm_label_native_call);
WidgetCall IMPORT(wasm_list_native_call);
WidgetCall IMPORT(wasm_cb_native_call);

#define WGL(kind, function, ...)                                                  \
    ({                                                                            \
        u32 argv[] = {__VA_ARGS__};                                               \
        wasm_##kind##_native_call(function, argv, sizeof argv / sizeof argv[0]); \
        argv[0];                                                                  \
    })
#define TEXT(text) (u32)(text), strlen(text) + 1

enum { SCREEN };
enum { CENTER, TOP_LEFT, TOP_MID, TOP_RIGHT, BOTTOM_LEFT, BOTTOM_MID, BOTTOM_RIGHT, LEFT_MID, RIGHT_MID };
enum { PRESSED, PRESSING, CLICKED = 6, VALUE_CHANGED = 14 };

INLINE void listen_to(u32 widget) { WGL(obj, 3, widget); }
INLINE void align(u32 widget, u32 base, int where, int dx, int dy) { WGL(obj, 4, widget, base, where, dx, dy); }
INLINE void set_text(u32 label, const char *text) { WGL(label, 1, label, TEXT(text)); }
INLINE int is_toggled(u32 button) { return ((u8)WGL(btn, 7, button) & 2) != 0; }

INLINE u32 new_label(u32 parent, const char *text) {
    u32 label = WGL(label, 0, parent, 0);
    set_text(label, text);
    return label;
}
INLINE u32 new_button(u32 parent, const char *text) {
    u32 button = WGL(btn, 0, parent, 0);
    new_label(button, text);
    return button;
}
INLINE u32 new_checkbox(u32 parent, const char *text) {
    u32 box = WGL(cb, 0, parent, 0);
    WGL(cb, 1, box, TEXT(text));
    return box;
}

#endif
