/* embedded-wasm's imports, and the few of WASI that a small program needs. Freestanding: no other header is needed.
   A negative result is an error. */
#ifndef EMBEDDED_H
#define EMBEDDED_H

typedef unsigned char u8;
typedef unsigned int u32;
typedef unsigned long long u64;

#define IMPORT(module, name) __attribute__((import_module(#module), import_name(#name)))
#define INLINE static inline __attribute__((unused))
#define MAIN __attribute__((export_name("_start"))) void start(void)

/* Calls take the address of one of these, and not of the data. */
typedef struct {
    const void *data;
    u32 length;
} Bytes;
#define ALL_OF(array) (&(Bytes){array, sizeof array})
enum { ANY_PIN = -1 };

IMPORT(i2c, init) int i2c_init(int port, int baud, int sda, int scl, int *handle);
IMPORT(i2c, write) int i2c_write(int handle, int address, Bytes *out);
IMPORT(i2c, read) int i2c_read(int handle, int address, Bytes *in);
IMPORT(i2c, write_read) int i2c_write_read(int handle, int address, Bytes *out, Bytes *in);
IMPORT(spi, init) int spi_init(int port, int baud, int mosi, int miso, int sck, int cs, int *handle);
IMPORT(spi, deinit) int spi_deinit(int handle);
IMPORT(spi, write) int spi_write(int handle, Bytes *out);
IMPORT(spi, read) int spi_read(int handle, Bytes *in);
IMPORT(spi, transfer) int spi_transfer(int handle, Bytes *in, Bytes *out);
IMPORT(spi, transfer_inplace) int spi_transfer_inplace(int handle, Bytes *both);
IMPORT(uart, init) int uart_init(int port, int baud, int tx, int rx, int *handle);
IMPORT(uart, write) int uart_write(int handle, int flags, Bytes *out);
IMPORT(uart, read) int uart_read(int handle, int flags, Bytes *in);
IMPORT(gpio, init) int gpio_init(int port, int pin, int is_output, int *handle);
IMPORT(gpio, set) int gpio_set(int handle, int level);
IMPORT(gpio, get) int gpio_get(int handle, int *level);

IMPORT(wasi_snapshot_preview1, fd_write) int fd_write(int fd, Bytes *pieces, int count, u32 *written);
IMPORT(wasi_snapshot_preview1, proc_exit) void proc_exit(int code);
IMPORT(wasi_snapshot_preview1, poll_oneoff) int poll_oneoff(const void *waits, void *events, int count, u32 *ready);

INLINE void print(const char *text) {
    u32 length = 0, written;
    while (text[length]) length++;
    fd_write(1, &(Bytes){text, length}, 1, &written);
}

INLINE void print_number(int value, u32 base) {
    char digits[12], *start = digits + sizeof digits;
    u32 rest = value < 0 ? -(u32)value : value;
    *--start = 0;
    do *--start = "0123456789abcdef"[rest % base]; while (rest /= base);
    if (value < 0) *--start = '-';
    print(start);
}

INLINE void sleep_ms(u32 ms) {
    /* Its tag is 0 for a clock, and the clock 1 is the monotonic one. */
    u64 wait[6], event[4];
    u32 ready;
    wait[0] = wait[1] = wait[4] = wait[5] = 0, wait[2] = 1, wait[3] = ms * 1000000ull;
    poll_oneoff(wait, event, 1, &ready);
}

#endif
