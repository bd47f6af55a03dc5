/*
 * An actuator on an ATmega328P, with the outputs of RFC 8428 section 5.1.7. Its serial port takes
 * a byte of length and then a SenML pack in EXI. It answers with the status and each output's
 * level. It has no clock, so it applies the records in their order and ignores their times.
 */
#include <avr/io.h>
#include <avr/pgmspace.h>
#include <string.h>

#include "senml_exi_records.h"

/* A frame of IEEE 802.15.4, and an arena that leaves the decoder its stack. */
enum { OUTPUTS = 5, FRAME_SIZE = 127, ARENA_SIZE = 1850 - FRAME_SIZE - SENML_EXI_STACK_SIZE };

/* A level is in tenths, from 0 to 999.9. */
enum { DECIMALS = 1, MAX_LEVEL = 9999, NAME_SIZE = 33 };

static const struct {
    char name[NAME_SIZE], unit[4];
} outputs[OUTPUTS] PROGMEM = {
    {"urn:dev:ow:10e2073a01080063:temp", "Cel"},
    {"urn:dev:ow:10e2073a01080063:heat", "/"},
    {"urn:dev:ow:10e2073a01080063:fan", "/"},
    {"2001:db8::3", "/"},
    {"2001:db8::4", "/"},
};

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

static exi_status set_level(uint16_t *levels, const senml_exi_record *record)
{
    char name[NAME_SIZE];
    int64_t level;
    uint8_t at = 0;
    exi_status status = senml_exi_record_name(record, name, sizeof name);
    /* A name that is too long or unknown is another device's. */
    if (status != EXI_OK) return status == EXI_BUFFER_FULL ? EXI_OK : status;
    while (strcmp_P(name, outputs[at].name) != 0) {
        if (++at == OUTPUTS) return EXI_OK;
    }
    if (record->unit && strcmp_P(record->unit->chars, outputs[at].unit) != 0)
        return EXI_INVALID_VALUE;
    status = senml_exi_record_value(record, DECIMALS, &level);
    if (status != EXI_OK) return status;
    if (level < 0 || level > MAX_LEVEL) return EXI_INVALID_VALUE;
    levels[at] = (uint16_t)level;
    return EXI_OK;
}

/* Applies the whole pack, or nothing of it. */
static exi_status apply(uint16_t *levels, const uint8_t *frame, uint8_t size)
{
    static uint8_t memory[ARENA_SIZE];
    exi_arena arena = {memory, sizeof memory, 0};
    senml_exi_document document;
    senml_exi_record record = {0};
    uint16_t wanted[OUTPUTS];
    exi_status status = senml_exi_decode(&document, frame, size, &arena);
    memcpy(wanted, levels, sizeof wanted);
    while (status == EXI_OK && senml_exi_record_next(&record, &document.as.sensml))
        status = set_level(wanted, &record);
    if (status == EXI_OK) memcpy(levels, wanted, sizeof wanted);
    return status;
}

int main(void)
{
    static uint8_t frame[FRAME_SIZE];
    static uint16_t levels[OUTPUTS];
    UBRR0L = 103; /* 9600 baud at 16 MHz */
    UCSR0B = _BV(RXEN0) | _BV(TXEN0);
    for (;;) {
        uint8_t size = 0;
        /* What does not fit is dropped, and the decoder finds the pack cut. */
        for (uint8_t left = receive(); left != 0; left--) {
            uint8_t byte = receive();
            if (size < FRAME_SIZE) frame[size++] = byte;
        }
        send(apply(levels, frame, size));
        for (uint8_t at = 0; at < OUTPUTS; at++) {
            send((uint8_t)(levels[at] >> 8));
            send((uint8_t)levels[at]);
        }
    }
}
