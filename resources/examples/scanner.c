/* scanner: lists what is on the I2C bus, counts its starts in the EEPROM, and then reports the temperature
   every second. Pin 0 is high while that is above 30 degrees. */
#include "embedded.h"

enum { THERMOMETER = 0x48, EEPROM = 0x50 };
static int i2c;

static void scan(void) {
    for (int address = 0x08; address <= 0x77; address++) {
        if (i2c_write(i2c, address, &(Bytes){0, 0}) < 0) continue;
        print("found 0x"), print_number(address, 16), print("\n");
    }
}

static void count_start(void) {
    u8 place[1] = {0}, count[1];
    if (i2c_write_read(i2c, EEPROM, ALL_OF(place), ALL_OF(count)) < 0) return;
    /* An erased byte is 0xff. */
    u8 update[2] = {0, count[0] == 0xff ? 1 : count[0] + 1};
    i2c_write(i2c, EEPROM, ALL_OF(update));
    print("start "), print_number(update[1], 10), print("\n");
}

MAIN {
    int alarm;
    i2c_init(0, 400000, ANY_PIN, ANY_PIN, &i2c);
    gpio_init(0, 0, 1, &alarm);
    scan();
    count_start();
    for (u8 selected[1] = {0}, reading[2];; sleep_ms(1000)) {
        if (i2c_write_read(i2c, THERMOMETER, ALL_OF(selected), ALL_OF(reading)) < 0) proc_exit(1);
        int degrees = (signed char)reading[0];
        gpio_set(alarm, degrees > 30);
        print_number(degrees, 10), print(" C\n");
    }
}
