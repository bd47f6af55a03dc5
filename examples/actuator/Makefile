# Builds the actuator, and runs it on the packs of RFC 8428 section 5.1.7.
EXI = node ../../dist/bin/exi.js
OUT = build
PACKS = $(patsubst %,$(OUT)/%.exi,thermostat lights-on lights-off)
AVR_FLAGS = -mmcu=atmega328p -std=c99 -Wall -Wextra -Os -flto -fshort-enums -mcall-prologues \
	-mrelax -mstrict-X -fno-move-loop-invariants -Wl,--gc-sections

run: $(OUT)/simulator $(OUT)/actuator.elf $(PACKS)
	$^

$(OUT)/senml_exi.c: ../../schemas/senml.xsd
	$(EXI) codegen --schema $< --lang c --name senml_exi --root sensml --strict \
		--include-options --schema-id a -o $(OUT)

$(OUT)/actuator.elf: actuator.c $(OUT)/senml_exi.c
	avr-gcc $(AVR_FLAGS) -I$(OUT) actuator.c $(OUT)/*.c -o $@
	avr-size $@

$(OUT)/simulator: simulator/main.c $(OUT)/senml_exi.c
	$(CC) $< -lsimavr -o $@

$(OUT)/%.exi: ../rfc8428/actuator-%.json $(OUT)/senml_exi.c
	$(EXI) encode $< -o $@

.PHONY: run
