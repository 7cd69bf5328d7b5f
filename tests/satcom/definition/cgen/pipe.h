/* The test programs' side of a pipe: words in, lines out. Bytes are hex behind an x. */
#include <inttypes.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char word[20000];
static void *blocks[4096];
static size_t block_count;

static inline bool next_word(void)
{
    return scanf("%19999s", word) == 1;
}

static inline const char *need_word(void)
{
    if (!next_word()) abort();
    return word;
}

static inline uint64_t read_unsigned(void) { return strtoull(need_word(), NULL, 10); }
static inline int64_t read_signed(void) { return strtoll(need_word(), NULL, 10); }
static inline double read_float(void) { return strtod(need_word(), NULL); }

/* Exactly `size` bytes, so that the sanitizer sees a step past them. They are not zero. */
static inline uint8_t *block(size_t size)
{
    uint8_t *bytes = memset(malloc(size + 1), 0xA5, size + 1);
    blocks[block_count++] = bytes;
    return bytes + 1;
}

static inline t_span read_span(void)
{
    const size_t length = strlen(need_word()) / 2;
    uint8_t *bytes = block(length);
    for (size_t i = 0; i < length; i++) {
        const char digits[] = {word[1 + 2 * i], word[2 + 2 * i], 0};
        bytes[i] = (uint8_t)strtoul(digits, NULL, 16);
    }
    return t_span_of(bytes, length);
}

static inline t_writer read_writer(void)
{
    const size_t capacity = (size_t)read_unsigned();
    return t_writer_of(block(capacity), capacity);
}

static inline void show_bytes(const void *bytes, size_t length)
{
    printf(" x");
    for (size_t i = 0; i < length; i++) printf("%02x", (unsigned)((const uint8_t *)bytes)[i]);
}

static inline void show_unsigned(uint64_t value) { printf(" %" PRIu64, value); }
static inline void show_signed(int64_t value) { printf(" %" PRId64, value); }
static inline void show_float(double value) { printf(" %a", value); }

static inline void end_line(void)
{
    printf("\n");
    fflush(stdout);
}

static inline void end_request(void)
{
    end_line();
    while (block_count > 0) free(blocks[--block_count]);
}

/* Python works out the HMAC, so the tests need no C library for it. An empty answer is a failure. */
static inline bool piped_hmac(const uint8_t *key, const t_span *parts, size_t count, uint8_t *digest)
{
    printf("hmac");
    show_bytes(key, 32);
    for (size_t i = 0; i < count; i++) show_bytes(parts[i].bytes, parts[i].length);
    end_line();
    const t_span found = read_span();
    memcpy(digest, found.bytes, found.length);
    return found.length == 32;
}
