/*
 * Fills frames of 80 bytes with a mote's readings. In place of sensors it reads lines of
 * "TIME HUMIDITY TEMPERATURE", the last two in hundredths; in place of a radio it prints hex.
 */
#include <stdio.h>
#include <string.h>

#include "humidity.h"
#include "temperature.h"

#define FRAME_SIZE 80

static void send(const uint8_t *frame, size_t size)
{
    size_t i;
    for (i = 0; i < size; i++) printf("%02x%s", frame[i], i + 1 == size ? "\n" : "");
}

/* The reading that does not fit begins the next frame, and gives it its base time. */
#define DEFINE_SERIES(name, NAME)                                                              \
    static name##_frame name;                                                                  \
    static uint8_t name##_bytes[FRAME_SIZE];                                                   \
    static name##_fields name##_first;                                                         \
                                                                                               \
    static bool record_##name(uint32_t time, int16_t hundredths)                               \
    {                                                                                          \
        uint32_t since_first = time - name##_first.time;                                       \
        name##_later_item item;                                                                \
        item.seconds_since_first = (uint16_t)since_first;                                      \
        item.hundredths = hundredths;                                                          \
        if (since_first <= UINT16_MAX && name##_add_later(&name, &item) == NAME##_OK) return true; \
                                                                                               \
        send(name##_bytes, name##_finish(&name));                                              \
        memcpy(name##_first.id, "0012740100010101", sizeof name##_first.id);                   \
        name##_first.time = time;                                                              \
        name##_first.hundredths = hundredths;                                                  \
        return name##_begin(&name, name##_bytes, FRAME_SIZE, &name##_first) == NAME##_OK;      \
    }

DEFINE_SERIES(humidity, HUMIDITY)
DEFINE_SERIES(temperature, TEMPERATURE)

int main(void)
{
    unsigned long time;
    short relative_humidity, celsius;

    while (scanf("%lu %hd %hd", &time, &relative_humidity, &celsius) == 3) {
        if (!record_humidity((uint32_t)time, relative_humidity)) return 1;
        if (!record_temperature((uint32_t)time, celsius)) return 1;
    }
    send(humidity_bytes, humidity_finish(&humidity));
    send(temperature_bytes, temperature_finish(&temperature));
    return 0;
}
