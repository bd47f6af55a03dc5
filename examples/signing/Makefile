# Builds the signer for one protocol, then signs and verifies a sample with a new key.
# SCHEMA is the protocol's main XSD, and XMLDSIG the xmldsig-core-schema.xsd that it imports.
PROTOCOL = iso15118_2
XMLDSIG = $(dir $(SCHEMA))xmldsig-core-schema.xsd
EXI = node ../../dist/bin/exi.js
OUT = build/$(PROTOCOL)
CFLAGS = -std=c99 -Wall -Wextra -O2
OPTIONS = --schema $(SCHEMA) --value-partition-capacity 0 --empty-values characters
CURVE_iso15118_2 = P-256
CURVE_iso15118_20 = P-521

ifndef SCHEMA
$(error give the protocol's main XSD as SCHEMA=FILE)
endif

run: $(OUT)/signer
	openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:$(CURVE_$(PROTOCOL)) -out $(OUT)/private.pem
	openssl pkey -in $(OUT)/private.pem -pubout -out $(OUT)/public.pem
	$(EXI) encode $(PROTOCOL).json $(OPTIONS) -o $(OUT)/message.exi
	$< sign $(OUT)/private.pem < $(OUT)/message.exi > $(OUT)/signed.exi
	$< verify $(OUT)/public.pem < $(OUT)/signed.exi

$(OUT)/plug.c: $(SCHEMA) $(XMLDSIG)
	$(EXI) codegen $(OPTIONS) --fragment-schema $(XMLDSIG) --lang c --name plug -o $(OUT)

$(OUT)/signer: main.c signature.c $(PROTOCOL).c signature.h $(OUT)/plug.c
	$(CC) $(CFLAGS) -I$(OUT) main.c signature.c $(PROTOCOL).c $(OUT)/*.c -lmbedcrypto -o $@

.PHONY: run
