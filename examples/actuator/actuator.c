/*
 * An actuator on an ATmega328P, with the outputs of RFC 8428 section 5.1.7. Its serial port takes
 * a byte of length and then a SenML pack in EXI. It answers with the status and each output's
 * level. It has no clock, so it applies the records in their order and ignores their times.
 */
#include <avr/io.h>
#include <avr/pgmspace.h>

#include "senml.h"

/* A frame of IEEE 802.15.4, and an arena that leaves the decoder its stack. */
enum { OUTPUTS = 5, FRAME_SIZE = 127, ARENA_SIZE = 1900 - FRAME_SIZE - SENML_STACK_SIZE };

static const char names[] PROGMEM = "urn:dev:ow:10e2073a01080063:temp\0"
                                    "urn:dev:ow:10e2073a01080063:heat\0"
                                    "urn:dev:ow:10e2073a01080063:fan\0"
                                    "2001:db8::3\0"
                                    "2001:db8::4";

static uint8_t receive(void)
{
    loop_until_bit_is_set(UCSR0A, RXC0);
    return UDR0;
}

static void send(uint8_t byte)
{
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = byte;
}

/* A level is in tenths, from 0 to 999.9. Any other value leaves it as it is. */
static void set_level(uint16_t *level, const exi_float *value)
{
    uint16_t tenths = (uint16_t)value->mantissa;
    if ((uint64_t)value->mantissa > 9999 || value->exponent < -1) return;
    for (int16_t left = value->exponent; left >= 0; left--, tenths *= 10) {
        if (tenths > 999) return;
    }
    *level = tenths;
}

/* Takes the records that are named `name`, which is a base name and a name together. */
static void update(uint16_t *level, const char *name, const senml_sensml *pack)
{
    const senml_senml *record = pack->senml.items;
    const exi_string *base = &record->bn;
    for (size_t left = pack->senml.count; left != 0; left--, record++) {
        if (record->has_bn) base = &record->bn;
        if (!record->has_v || strncmp_P(base->chars, name, base->length) != 0) continue;
        /* With its NUL, if there is a name; else the base name must be all. */
        const char *rest = name + base->length;
        if (record->has_n ? strncmp_P(record->n.chars, rest, 255) == 0 : !pgm_read_byte(rest))
            set_level(level, &record->v);
    }
}

int main(void)
{
    static uint8_t frame[FRAME_SIZE], memory[ARENA_SIZE];
    static uint16_t levels[OUTPUTS];
    UBRR0L = 103; /* 9600 baud at 16 MHz */
    UCSR0B = _BV(RXEN0) | _BV(TXEN0);
    for (;;) {
        static exi_arena arena;
        static senml_document document;
        const char *name = names;
        uint8_t size = 0;
        /* What does not fit is dropped, and the decoder finds the pack cut. */
        for (uint8_t left = receive(); left != 0; left--) {
            uint8_t byte = receive();
            if (size < FRAME_SIZE) frame[size++] = byte;
        }

        arena.bytes = memory;
        arena.capacity = sizeof memory;
        arena.used = 0;
        send(senml_decode(&document, frame, size, &arena));
        /* After a failure the document has no records. */
        for (uint16_t *level = levels; level < levels + OUTPUTS; level++) {
            update(level, name, &document.as.sensml);
            while (pgm_read_byte(name++) != 0) continue;
            send((uint8_t)(*level >> 8));
            send((uint8_t)*level);
        }
    }
}
