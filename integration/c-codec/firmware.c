/* Uses the codec of features.xsd as its header describes it, in C and in C++. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "shop.h"

static uint8_t out[200], memory[2000];
static size_t size;

static exi_status encode(const shop_document *document)
{
    exi_arena arena = {memory, sizeof memory, 0};
    return shop_encode(document, out, sizeof out, &size, &arena);
}

static void print_stream(void)
{
    for (size_t at = 0; at < size; at++) printf("%02x", out[at]);
    printf("\n");
}

static shop_document document;
static shop_Item items[4];
static shop_Gift gift;

static shop_order *fill_order(void)
{
    static const int8_t sizes[] = {-1, 2};
    const exi_string price = EXI_STRING("+012.50"), free_of_charge = EXI_STRING("-.0");
    shop_order *order = &document.as.order;
    memset(&document, 0, sizeof document);
    memset(items, 0, sizeof items);
    document.kind = shop_document_order;
    order->id.value = 7;
    order->has_weight = true;
    order->weight.mantissa = 2500;
    order->weight.exponent = -3;
    order->placed.year = 2024;
    order->placed.month = 2;
    order->placed.day = 29;
    order->placed.nanosecond = 250000000;
    order->placed.has_zone = true;
    order->placed.zone_minutes = -90;
    order->has_note = true;
    order->note.xsi_nil = EXI_NIL;
    order->choice.kind = shop_order_pickup;
    order->choice.as.pickup = shop_Store_south_east;
    order->payment.kind = shop_order_voucher;
    order->payment.as.voucher = 300;
    items[0].price = price;
    items[1].xsi_type.kind = shop_Item_as_Gift;
    items[1].xsi_type.as.Gift = &gift;
    items[2].price = items[3].price = gift.price = free_of_charge;
    gift.sizes.items = sizes;
    gift.sizes.count = 2;
    order->item.items = items;
    order->item.count = 2;
    return order;
}

static void reads_what_it_wrote(void)
{
    /* At an odd address, and with some of it in use. */
    exi_arena arena = {memory + 1, sizeof memory - 1, 2};
    shop_document read;
    const shop_order *order = &read.as.order;
    fill_order();
    assert(encode(&document) == EXI_OK);
    print_stream();
    memory[2] = 0x5a;
    assert(shop_decode(&read, out, size, &arena) == EXI_OK && memory[2] == 0x5a);
    assert(read.kind == shop_document_order && order->id.value == 7 && order->id.big.length == 0);
    assert(order->weight.mantissa == 25 && order->weight.exponent == -1);
    assert(order->placed.nanosecond == 250000000 && order->placed.zone_minutes == -90);
    assert(order->note.xsi_nil == EXI_NIL && order->choice.as.pickup == shop_Store_south_east);
    assert(order->item.count == 2 && strcmp(order->item.items[0].price.chars, "12.5") == 0);
    assert(order->item.items[1].xsi_type.as.Gift->sizes.items[0] == -1);

    size_t used = arena.used, needed;
    assert(shop_decode(&read, out, size - 2, &arena) == EXI_TRUNCATED);
    assert(arena.used == used && read.kind == shop_document_none);
    assert(shop_decode(&read, out, size, NULL) == EXI_ARENA_FULL);
    assert(shop_decode(&read, NULL, 0, NULL) == EXI_TRUNCATED);
    assert(shop_encode(&document, NULL, 0, &needed, NULL) == EXI_BUFFER_FULL && needed == size);
}

#define REFUSES(change) (change), assert(encode(&document) == EXI_INVALID_VALUE && size == 0)

static void refuses_what_the_schema_does(void)
{
    static const char *const broken[] = {
        "\x80", "\xc0\xaf", "\xed\xa0\x80", "\xf4\x90\x80\x80", "a\xe2\x82", "\xe2(("};
    static const char *const decimals[] = {"", "-", ".", "1e3", "1.2.3", "1.x0", " 1"};
    static const uint8_t negative[] = {0xff, 0xff};
    REFUSES(fill_order()->item.count = 0);
    REFUSES(fill_order()->item.count = 4);
    REFUSES(fill_order()->item.items = NULL);
    REFUSES(fill_order()->choice.kind = shop_order_choice_none);
    REFUSES(fill_order()->choice.kind = (shop_order_choice_kind)3);
    REFUSES(fill_order()->choice.as.pickup = (shop_Store)3);
    /* The code of the abstract element. */
    REFUSES(fill_order()->payment.kind = (shop_order_payment_kind)2);
    REFUSES(fill_order()->id.value = 0);
    REFUSES(fill_order()->weight.exponent = 20000);
    REFUSES(fill_order()->placed.year = 2100);
    REFUSES(fill_order()->placed.hour = 24);
    REFUSES(fill_order()->placed.nanosecond = 1000000000);
    REFUSES(fill_order()->placed.zone_minutes = 15 * 60);
    REFUSES((fill_order(), items[1].xsi_type.as.Gift = NULL));
    REFUSES((fill_order()->id.big.bytes = negative, document.as.order.id.big.length = 2));
    REFUSES((fill_order(), document.kind = shop_document_none));
    for (size_t at = 0; at < sizeof decimals / sizeof *decimals; at++) {
        REFUSES((fill_order(), items[0].price.chars = decimals[at],
                 items[0].price.length = strlen(decimals[at])));
    }

    document.kind = shop_document_text;
    REFUSES((document.as.text.chars = NULL, document.as.text.length = 1));
    for (size_t at = 0; at < sizeof broken / sizeof *broken; at++) {
        REFUSES(
            (document.as.text.chars = broken[at], document.as.text.length = strlen(broken[at])));
    }
    document.as.text.length = 0;
    assert(encode(&document) == EXI_OK);
    document.as.text.chars = "kept";
    document.as.text.length = 4;
    assert(shop_encode(&document, out, sizeof out, &size, NULL) == EXI_ARENA_FULL);

    memset(&document, 0, sizeof document);
    document.kind = shop_document_pair;
    REFUSES(document.as.pair.has_b = true);
    memset(&document, 0, sizeof document);
    document.kind = shop_document_beyond;
    assert(encode(&document) == EXI_OK);
    REFUSES(document.as.beyond.has_a = true);
    memset(&document, 0, sizeof document);
    document.kind = shop_document_unordered;
    REFUSES(document.as.unordered.order[0] = 9);
    REFUSES(document.as.unordered.order[0] = document.as.unordered.order[1] =
                shop_unordered_order_a);
}

static void refuses_an_empty_item(void)
{
    static const uint8_t byte = 1;
    static const exi_bytes keys[] = {{&byte, 1}, {NULL, 0}};
    memset(&document, 0, sizeof document);
    document.kind = shop_document_keys;
    document.as.keys.items = keys;
    document.as.keys.count = 1;
    assert(encode(&document) == EXI_OK);
    REFUSES(document.as.keys.count = 2);
    REFUSES((document.as.keys.items = keys + 1, document.as.keys.count = 1));
}

static bool blames(const char *member)
{
    exi_arena arena = {memory, sizeof memory, 0};
    exi_fault fault;
    char text[60], cut[4];
    exi_status status = shop_encode_with_fault(&document, out, sizeof out, &size, &arena, &fault);
    assert(strcmp(exi_status_name(status), "EXI_INVALID_VALUE") == 0);
    assert(shop_fault_member(&fault, cut, sizeof cut) == strlen(member) && strlen(cut) == 3);
    shop_fault_member(&fault, text, sizeof text);
    return strcmp(text, member) == 0;
}

static void names_the_member_at_fault(void)
{
    fill_order()->item.count = 0;
    assert(blames("as.order.item.items"));
    fill_order()->item.count = 4;
    assert(blames("as.order.item.items[3]"));
    fill_order()->choice.kind = shop_order_choice_none;
    assert(blames("as.order.choice"));
    fill_order()->choice.as.pickup = (shop_Store)3;
    assert(blames("as.order.choice.as.pickup"));
    fill_order();
    items[0].price.length = 0;
    assert(blames("as.order.item.items[0].price"));
}

static void bounds_a_cycle(void)
{
    static shop_Node node;
    shop_Branch *branch = &document.as.tree;
    memset(&document, 0, sizeof document);
    document.kind = shop_document_tree;
    REFUSES(branch->has_next = true);
    node.xsi_type.kind = shop_Node_as_Branch;
    node.xsi_type.as.Branch = branch;
    branch->next = node;
    assert(encode(&document) == EXI_TOO_DEEP);
}

int main(void)
{
    reads_what_it_wrote();
    refuses_what_the_schema_does();
    refuses_an_empty_item();
    names_the_member_at_fault();
    bounds_a_cycle();
    return 0;
}
