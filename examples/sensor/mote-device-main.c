/* The job of mote-main.c, with the same input and output, under the device schema of mote.json. */
#include <inttypes.h>
#include <stdio.h>

#include "mote.h"

static mote_frame frame;
static uint8_t bytes[80];

/* Sends what the frame holds, if anything, and begins the next. */
static bool flush(void)
{
    size_t i, size = mote_finish(&frame);
    for (i = 0; i < size; i++) printf("%02x%s", bytes[i], i + 1 == size ? "\n" : "");
    return mote_begin(&frame, bytes, sizeof bytes) == MOTE_OK;
}

int main(void)
{
    mote_readings_item item;

    while (scanf("%" SCNu32 "%" SCNd32 "%" SCNd32, &item.time, &item.humidity, &item.temperature) == 3) {
        if (mote_add_readings(&frame, &item) == MOTE_OK) continue;
        if (!flush() || mote_add_readings(&frame, &item) != MOTE_OK) return 1;
    }
    return flush() ? 0 : 1;
}
