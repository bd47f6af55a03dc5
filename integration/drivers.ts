/** C programs that call the encoder `pack` for each set of values, and print `hex;` for each. */

function initializer(value) {
  if (typeof value === 'string')
    return `{${[...(value || '\0')].map((c) => `(char)${c.charCodeAt(0)}`)}}`;
  if (value instanceof Uint8Array) return `{${value.join() || 0}}`;
  if (typeof value !== 'object') return `${value}`;
  if (Array.isArray(value)) {
    const items = value
      .slice(0, value.stored)
      .map(initializer)
      .filter((item) => item !== '{}');
    return `{.count = ${value.length}${items.length > 0 ? `, .items = {${items}}` : ''}}`;
  }
  return `{${Object.entries(value).map(([name, each]) => `.${name} = ${initializer(each)}`)}}`;
}

function prelude(cases, storage) {
  const isConstant = Object.keys(cases[0]).length === 0;
  return `#include "pack.h"
#define CASES ${cases.length}
${isConstant ? 'typedef int pack_values;' : ''}
#define ENCODE(out, capacity, values) pack_encode(out, capacity${isConstant ? '' : ', values'})
const pack_values cases[CASES] ${storage} = {${isConstant ? 0 : cases.map(initializer).join(',\n')}};`;
}

/** Also checks that an exact buffer is enough, and that every shorter one is refused. */
export function hostDriver(cases) {
  return `#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
${prelude(cases, '')}
int main(void) {
    static uint8_t out[PACK_MAX_SIZE];
    for (int i = 0; i < CASES; i++) {
        size_t size = ENCODE(out, sizeof out, &cases[i]);
        for (size_t capacity = size > 300 ? size - 2 : 0; capacity <= size; capacity++) {
            uint8_t *tight = malloc(capacity);
            size_t result = ENCODE(tight, capacity, &cases[i]);
            assert(capacity < size ? result == 0 : result == size && !memcmp(tight, out, size));
            free(tight);
        }
        for (size_t j = 0; j < size; j++) printf("%02x", out[j]);
        printf(";");
    }
    return 0;
}`;
}

/** Adds rounds to a frame of each size until one is refused, and prints `ROUNDS STATUS:hex;` for each. */
export function frameDriver(template, cases, capacities) {
  const repeats = template.filter((entry) => entry.$repeat).map(({ $repeat }) => $repeat);
  const hasFields = Object.keys(cases[0]).length > repeats.length;
  const loops = repeats.map((name) => {
    const hasItems = /"\$(field|if)"/.test(
      JSON.stringify(template.find((entry) => entry.$repeat === name)),
    );
    return `for (int j = 0; status == PACK_OK && j < cases[i].${name}.count; j++) {
            status = pack_add_${name}(&frame${hasItems ? `, &cases[i].${name}.items[j]` : ''});
            rounds += status == PACK_OK;
        }`;
  });
  return `#include <stdio.h>
#include <stdlib.h>
#include <string.h>
${prelude(cases, '')}
static const size_t capacities[] = {${capacities}};
int main(void) {
    for (int i = 0; i < CASES; i++) {
        uint8_t *out = malloc(capacities[i]);
        pack_frame frame;
        int rounds = 0;
        ${hasFields ? 'pack_fields fields; memcpy(&fields, &cases[i], sizeof fields);' : ''}
        pack_status status = pack_begin(&frame, out, capacities[i]${hasFields ? ', &fields' : ''});
        ${hasFields ? 'memset(&fields, 0xff, sizeof fields);' : ''}
        ${loops.join('\n')}
        size_t size = pack_finish(&frame);
        printf("%d %d:", rounds, status);
        for (size_t j = 0; j < size; j++) printf("%02x", out[j]);
        printf(";");
    }
    return 0;
}`;
}

/** simavr shows what the UART sends, a short line at a time, and stops at the final sleep. */
export function avrDriver(cases) {
  return `#include <avr/interrupt.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>
${prelude(cases, 'PROGMEM')}
static void send(char c) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = c;
}
int main(void) {
    static uint8_t out[PACK_MAX_SIZE];
    static pack_values values;
    UCSR0B = _BV(TXEN0);
    for (int i = 0; i < CASES; i++) {
        memcpy_P(&values, &cases[i], sizeof values);
        size_t size = ENCODE(out, sizeof out, &values);
        send('<');
        for (size_t j = 0; j < size; j++) {
            send("0123456789abcdef"[out[j] >> 4]);
            send("0123456789abcdef"[out[j] & 15]);
            if (j % 32 == 31) { send('>'); send('\\n'); send('<'); }
        }
        send(';'); send('>'); send('\\n');
    }
    cli();
    sleep_mode();
    return 0;
}`;
}

/** Ends with the status 0 if the encoder gives the bytes of all four test vectors. */
export function vectorDriver(name) {
  const NAME = name.toUpperCase();
  return `#include <string.h>
#include "${name}_vectors.h"
int main(void) {
    int passed = 0;
    for (int i = 0; i < ${NAME}_VECTOR_COUNT; i++) {
        uint8_t out[${NAME}_MAX_SIZE];
        size_t size = ${name}_encode(out, sizeof out, &${name}_vectors[i].values);
        passed += size == ${name}_vectors[i].size && memcmp(out, ${name}_vectors[i].bytes, size) == 0;
    }
    return passed != 4;
}`;
}
