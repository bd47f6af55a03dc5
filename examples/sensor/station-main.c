/* Encodes one report of the station and writes it to standard output, in place of a radio. */
#include <stdio.h>
#include <string.h>

#include "station.h"

int main(void)
{
    static station_values values;
    uint8_t pack[STATION_MAX_SIZE];
    size_t size;

    memcpy(values.id, "0024befffe804ff1", sizeof values.id);
    values.time = 1700000000;
    values.millivolts = 2950;
    values.door_open = false;
    values.readings.count = 2;
    values.readings.items[0] = (station_readings_item){.offset = -60, .temperature = 231, .humidity = 40};
    values.readings.items[1] = (station_readings_item){.offset = 0, .temperature = -15, .humidity = 42};

    size = station_encode(pack, sizeof pack, &values);
    return size != 0 && fwrite(pack, 1, size, stdout) == size ? 0 : 1;
}
