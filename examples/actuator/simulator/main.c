/* Runs the actuator in simavr, sends it each pack on its serial port, and prints its answers. */
#include <stdio.h>

#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

enum { OUTPUTS = 5, ANSWER_SIZE = 1 + 2 * OUTPUTS, CYCLES_A_BYTE = 20000, PATIENCE = 16000000 };

static uint8_t answer[ANSWER_SIZE];
static size_t received;

static void on_byte(avr_irq_t *irq, uint32_t byte, void *unused)
{
    (void)irq, (void)unused;
    if (received < ANSWER_SIZE) answer[received++] = (uint8_t)byte;
}

static void run(avr_t *avr, avr_cycle_count_t cycles)
{
    avr_cycle_count_t end = avr->cycle + cycles;
    while (avr->cycle < end && received < ANSWER_SIZE && avr_run(avr) == cpu_Running) continue;
}

static int fail(const char *file, const char *reason)
{
    fprintf(stderr, "%s: %s\n", file, reason);
    return 1;
}

int main(int count, char **arguments)
{
    static const char *const names[OUTPUTS] = {"temp", "heat", "fan", "light 3", "light 4"};
    static elf_firmware_t firmware;
    uint32_t flags = 0;
    avr_t *avr = avr_make_mcu_by_name("atmega328p");
    if (count < 3) return fail("usage", "simulator ACTUATOR.elf PACK.exi...");
    if (elf_read_firmware(arguments[1], &firmware) != 0) return fail(arguments[1], "not a program");
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), on_byte, NULL);
    run(avr, CYCLES_A_BYTE);

    for (int index = 2; index < count; index++) {
        uint8_t frame[257];
        FILE *file = fopen(arguments[index], "rb");
        if (!file) return fail(arguments[index], "cannot be read");
        size_t size = fread(frame + 1, 1, 256, file);
        fclose(file);
        if (size > 255) return fail(arguments[index], "longer than 255 bytes");
        frame[0] = (uint8_t)size;
        received = 0;
        for (size_t at = 0; at <= size; at++) {
            avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), frame[at]);
            run(avr, CYCLES_A_BYTE);
        }
        run(avr, PATIENCE);
        if (received < ANSWER_SIZE) return fail(arguments[index], "no answer");
        printf("status %d", answer[0]);
        for (int output = 0; output < OUTPUTS; output++) {
            int tenths = answer[1 + 2 * output] << 8 | answer[2 + 2 * output];
            printf(", %s %d.%d", names[output], tenths / 10, tenths % 10);
        }
        printf("\n");
    }
    return 0;
}
