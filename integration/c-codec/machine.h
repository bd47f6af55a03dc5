/* Output, memory and an end, on the host, on ARM under qemu with no C library, and under simavr. */
#include "exi.h"

int main(void);

#if defined(__AVR__)
#include <avr/interrupt.h>
#include <avr/sleep.h>

static void put(char character)
{
    UCSR0B = _BV(TXEN0);
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = (uint8_t)character;
}

/* simavr stops at a sleep that nothing can end. */
static int finish(void)
{
    cli();
    sleep_mode();
    return 0;
}
#define POOL_SIZE 5000

#elif defined(__arm__) && !defined(__linux__)
static void system_call(long number, long first, const void *second, long third)
{
    __asm__ volatile("push {r0-r2, r7}\n push {%0}\n push {%3}\n push {%2}\n push {%1}\n"
                     "pop {r0-r2, r7}\n svc 0\n pop {r0-r2, r7}"
                     :
                     : "l"(number), "l"(first), "l"(second), "l"(third)
                     : "memory");
}

static void put(char character)
{
    system_call(4, 1, &character, 1);
}

static int finish(void)
{
    system_call(1, 0, NULL, 0);
    return 0;
}

void _start(void)
{
    main();
}
#define POOL_SIZE 1000000

#else
#include <stdio.h>
#include <stdlib.h>

static void put(char character)
{
    putchar(character);
}

static int finish(void)
{
    return 0;
}

/* From the heap, where the sanitizer sees a step beyond either end. */
#define obtain(size) ((uint8_t *)malloc(size))
#define release free
#endif

#ifdef POOL_SIZE
static int64_t pool[POOL_SIZE / 8];
static uint8_t *pool_next = (uint8_t *)pool;

static uint8_t *obtain(size_t size)
{
    uint8_t *memory = pool_next;
    pool_next += (size + 7) / 8 * 8;
    while (pool_next > (uint8_t *)pool + sizeof pool) put('!'), finish();
    return memory;
}

/* Also releases all that was obtained later. */
static void release(void *memory)
{
    pool_next = (uint8_t *)memory;
}
#endif

static void print(const char *text)
{
    while (*text) put(*text++);
}

static void print_number(size_t number)
{
    if (number >= 10) print_number(number / 10);
    put((char)('0' + number % 10));
}
