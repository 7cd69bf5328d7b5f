/* A board for the computer in docs/flight-software.md, which is included as manual.c. */
#include "manual.c"
#include "pipe.h"

static uint32_t clock_s;
static demosat_ledger flash;
static uint8_t flash_key[32];
static bool power_fails, powered = true;

static void event(const char *name, const void *bytes, size_t length)
{
    printf("%s", name);
    show_bytes(bytes, length);
    end_line();
}

void transmit(demosat_span payload) { if (powered) event("sent", payload.bytes, payload.length); }
void save_ledger(const demosat_ledger *saved) { if (powered) flash = *saved; }
void save_key(const uint8_t *key) { memcpy(flash_key, key, sizeof flash_key); }
uint32_t onboard_s(void) { return clock_s; }

void fill_random(uint8_t *bytes, size_t length)
{
    static uint8_t draws;
    memset(bytes, ++draws, length);
}

int32_t ping(int32_t value)
{
    printf("ran %" PRId32, value);
    end_line();
    powered = !power_fails;
    return value;
}

int main(void)
{
    while (next_word()) {
        if (!strcmp(word, "receive")) {
            receive(read_span());
        } else if (!strcmp(word, "key")) {
            save_key(read_span().bytes);
        } else if (!strcmp(word, "boot")) {
            ledger = flash;
            memset(&session, 0, sizeof session);
            demosat_keys_derive(&keys, piped_hmac, flash_key);
            powered = true;
            power_fails = false;
        } else if (!strcmp(word, "clock")) {
            clock_s = (uint32_t)read_unsigned();
        } else if (!strcmp(word, "mode")) {
            mode = (uint8_t)read_unsigned();
        } else if (!strcmp(word, "power_fails")) {
            power_fails = true;
        } else if (!strcmp(word, "counters")) {
            session.sent = session.received = (uint16_t)read_unsigned();
        } else {
            demosat_writer out = read_writer();
            pack_voltages(&out);
            event("packed", out.bytes, out.length);
        }
        printf("=");
        end_request();
    }
    return 0;
}
