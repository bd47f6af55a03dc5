/*
 * Takes a reading each minute for two hours, and sends a frame whenever it is full. In place of
 * sensors it makes up values, and in place of a radio it prints hex.
 */
#include <stdio.h>

#include "room.h"

/* What LoRaWAN carries at its slowest rate in Europe. */
#define FRAME_SIZE 51

static room_readings_item measure(uint32_t minute)
{
    room_readings_item item;
    item.time = 1773475200 + 60 * minute;
    item.temperature = (int32_t)(215 + minute / 4); /* in tenths of a degree */
    item.humidity = (int32_t)(40 + minute % 2);
    return item;
}

static void send(const uint8_t *frame, size_t size)
{
    size_t i;
    for (i = 0; i < size; i++) printf("%02x%s", frame[i], i + 1 == size ? "\n" : "");
}

int main(void)
{
    uint8_t bytes[FRAME_SIZE];
    room_frame frame;
    uint32_t minute;

    if (room_begin(&frame, bytes, sizeof bytes) != ROOM_OK) return 1;
    for (minute = 0; minute < 120; minute++) {
        room_readings_item item = measure(minute);
        room_status status = room_add_readings(&frame, &item);
        if (status == ROOM_FULL) {
            /* The round that did not fit begins the next frame. */
            send(bytes, room_finish(&frame));
            status = room_begin(&frame, bytes, sizeof bytes);
            if (status == ROOM_OK) status = room_add_readings(&frame, &item);
        }
        if (status != ROOM_OK) return 1;
    }
    send(bytes, room_finish(&frame));
    return 0;
}
