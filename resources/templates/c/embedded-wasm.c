#include "embedded.h"

enum { THERMOMETER = 0x48 };

/* It forgets that the water may be at 0 degrees: crash.yaml shows what happens then. */
static int minutes_to_brew(int degrees) {
    return 400 / degrees;
}

MAIN {
    int bus;
    if (i2c_init(0, 400000, ANY_PIN, ANY_PIN, &bus) != 0) proc_exit(1);
    print("ready\n");
    for (u8 selected[1] = {0}, reading[2];; sleep_ms(1000)) {
        if (i2c_write_read(bus, THERMOMETER, ALL_OF(selected), ALL_OF(reading)) != 0) proc_exit(1);
        int minutes = minutes_to_brew((signed char)reading[0]);
        print("brew for "), print_number(minutes, 10), print(" min\n");
    }
}
