/* Encodes a reading that names no device, and writes it to standard output in place of a radio. */
#include <stdio.h>

#include "room.h"

int main(void)
{
    const room_values values = {.temperature = 231, .time = 1700000000};
    uint8_t pack[ROOM_MAX_SIZE];
    size_t size = room_encode(pack, sizeof pack, &values);

    return size != 0 && fwrite(pack, 1, size, stdout) == size ? 0 : 1;
}
