/* ledger: stores two values, then walks the storage and reads each back into a buffer that starts too small.
   It needs the freeing-bump extension. */
#include "applet.h"

void *IMPORT(ext_allocator_malloc_version_1)(u32 size);
void IMPORT(ext_allocator_free_version_1)(void *block);
void IMPORT(ext_storage_set_version_1)(u64 key, u64 value);
long long IMPORT(ext_storage_read_version_2)(u64 key, u64 out, u32 offset, int allow_partial);
u32 IMPORT(ext_storage_next_key_version_2)(u64 key, u64 out);

/* An address and a length in one number. */
static u64 span(const void *start, u32 length) { return (u64)length << 32 | (u32)start; }
static u64 text(const char *string) { return span(string, strlen(string)); }

/* The result is the whole length, whether or not it fitted. */
static char *read_value(u64 key) {
    for (u32 room = 4;;) {
        char *value = ext_allocator_malloc_version_1(room + 1);
        u32 length = ext_storage_read_version_2(key, span(value, room), 0, 0);
        if (length <= room) return value[length] = 0, value;
        printf("ledger: %u bytes do not fit in %u\n", length, room);
        ext_allocator_free_version_1(value);
        room = length;
    }
}

void EXPORT(on_init)(void) {
    ext_storage_set_version_1(text("bob"), text("a hundred and five"));
    ext_storage_set_version_1(text("ada"), text("ten"));
    char key[16] = "", next[16];
    for (u32 length; (length = ext_storage_next_key_version_2(text(key), span(next, sizeof next - 1)));) {
        memcpy(key, next, length);
        key[length] = 0;
        char *value = read_value(text(key));
        printf("ledger: %s has %s\n", key, value);
        ext_allocator_free_version_1(value);
    }
}
