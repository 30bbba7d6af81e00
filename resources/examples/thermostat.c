/* thermostat: shows the sensor "temperature" on the display, and heats while it is below the target.
   Its buttons move the target. It publishes the event "heating" when that starts or stops. */
#include "wgl.h"

int IMPORT(wasm_sensor_open)(const char *name, int instance);
int IMPORT(wasm_sensor_config)(int sensor, int ms, int bits, int delay);
int IMPORT(snprintf)(char *to, usize size, const char *format, ...);

static u32 reading_label, target_label, down, up, enabled;
static double temperature;
static int target = 21, heating;
static Attrs out;

static void update(void) {
    char text[40];
    int wanted = is_toggled(enabled) && temperature < target;
    snprintf(text, sizeof text, "%.1f C, %s", temperature, wanted ? "heating" : "idle");
    set_text(reading_label, text);
    align(reading_label, SCREEN, TOP_MID, 0, 24);
    snprintf(text, sizeof text, "Target %d", target);
    set_text(target_label, text);
    align(target_label, SCREEN, CENTER, 0, 0);
    if (wanted == heating) return;
    heating = wanted;
    printf("thermostat: heating %s at %.1f\n", heating ? "on" : "off", temperature);
    attrs_begin(&out, "heating");
    attrs_int(&out, "on", heating);
    post(EVENT, 0, "heating", FMT_ATTRS, out.bytes, attrs_end(&out));
}

void EXPORT(on_init)(void) {
    reading_label = new_label(SCREEN, "No sensor");
    target_label = new_label(SCREEN, "");
    align(down = new_button(SCREEN, "Colder"), SCREEN, LEFT_MID, 8, 0);
    align(up = new_button(SCREEN, "Warmer"), SCREEN, RIGHT_MID, -8, 0);
    align(enabled = new_checkbox(SCREEN, "Heater allowed"), SCREEN, BOTTOM_MID, 0, -24);
    WGL(btn, 3, enabled);
    listen_to(down), listen_to(up), listen_to(enabled);
    wasm_sensor_config(wasm_sensor_open("temperature", 0), 250, 0, 0);
}

/* A reading is a container whose first attribute is a float64. */
void EXPORT(on_sensor_event)(int sensor, const u8 *container, int size) {
    const u8 *key = container + 8 + container[6] + 2;
    memcpy(&temperature, key + 2 + key[0] + 1, sizeof temperature);
    update();
}

void EXPORT(on_widget_event)(u32 widget, int event) {
    if (event != CLICKED) return;
    target += (widget == up) - (widget == down);
    update();
}

void EXPORT(on_destroy)(void) { printf("thermostat: bye\n"); }
