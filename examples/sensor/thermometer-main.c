/* Sends 23.1 degrees without the encoder, by patching the constant byte-aligned pack. */
#include <stdio.h>
#include <string.h>

#include "thermometer.h"

int main(void)
{
    uint8_t pack[THERMOMETER_PATCH_SIZE] = THERMOMETER_PATCH_BYTES;
    int tenths = 231;

    if (tenths < THERMOMETER_PATCH_TEMPERATURE_MIN || tenths > THERMOMETER_PATCH_TEMPERATURE_MAX) return 1;
    memcpy(pack + THERMOMETER_PATCH_ID_OFFSET, "10e2073a01080063", THERMOMETER_PATCH_ID_LENGTH);
    pack[THERMOMETER_PATCH_TEMPERATURE_OFFSET] = (uint8_t)((tenths & 0x7f) | 0x80);
    pack[THERMOMETER_PATCH_TEMPERATURE_OFFSET + 1] = (uint8_t)(tenths >> 7);

    return fwrite(pack, 1, sizeof pack, stdout) == sizeof pack ? 0 : 1;
}
