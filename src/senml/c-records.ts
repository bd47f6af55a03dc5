/** NAME_records.h and NAME_records.c, which apply base fields to the packs that a C codec decodes. */

import { cached } from '../common/collections.js';
import { headerFile } from '../codegen/c/c-text.js';
import type { Single, Struct } from '../codegen/c/c-types.js';
import type { Structs } from '../codegen/c/structs.js';
import { SENML_NAMESPACE } from './formats/elements.js';

/** The members that the code reads, by their C types. */
const FIELDS = {
  exi_string: 'bn bu n u vs vd',
  exi_float: 'bt bv bs t v s',
  int32_t: 'bver',
  bool: 'vb',
};

/** `$word` stands for a name with the codec's prefix. */
const HEADER = `/* A place in a pack. Start from zeros. */
typedef struct {
    /* The record as it was sent, for vb, vs, vd and ut. */
    const $RECORD *fields;
    /* Its own unit or the base unit. NULL if it has neither. */
    const exi_string *unit;
    /* The base fields in force, or NULL. */
    const exi_string *bn, *bu;
    const exi_float *bt, *bv, *bs;
    size_t next;
    bool has_unknown_version;
} $record;

/* Steps to the next record that has more than base fields. False after the last. */
bool $record_next($record *record, const $PACK *pack);

/*
 * The functions below give EXI_UNSUPPORTED for every record of a pack whose version is not 1 to 10,
 * or 26. They leave the result as it was unless they give EXI_OK.
 */

/*
 * The base name and the name together, followed by a NUL. EXI_BUFFER_FULL if that does not fit, and
 * EXI_INVALID_VALUE if it is empty or has a NUL within.
 */
EXI_MUST_CHECK exi_status $record_name(const $record *record, char *name, size_t capacity);

/*
 * The number with its base added, as an integer with that many decimals: 23.1 with two is 2310. It
 * is rounded as by exi_fixed_point. EXI_INVALID_VALUE if the record has no such number, or if that
 * is not finite or needs over 18 digits.
 */
EXI_MUST_CHECK exi_status $record_value(const $record *record, int8_t decimals, int64_t *value);
EXI_MUST_CHECK exi_status $record_sum(const $record *record, int8_t decimals, int64_t *sum);

/* In seconds, and 0 if there is none. Below 2^28 it counts from now, and else from 1970. */
EXI_MUST_CHECK exi_status $record_time(const $record *record, int8_t decimals, int64_t *time);`;

const SOURCE = `static bool has_unknown_version(const $PACK *pack)
{
    const $RECORD *at = pack->senml.items;
    size_t left;
    for (left = pack->senml.count; left != 0; left--, at++) {
        /* 26 adds the secondary units (RFC 9100). */
        if (at->has_bver && (at->bver < 1 || at->bver > 10) && at->bver != 26) return true;
    }
    return false;
}

static bool has_other_value(const $RECORD *at)
{
    return at->has_vs || at->has_vb || at->has_vd;
}

static bool is_base_only(const $RECORD *at)
{
    if (at->has_n || at->has_u || at->has_t || at->has_ut || at->has_v || at->has_s) return false;
    return !has_other_value(at) &&
           (at->has_bn || at->has_bu || at->has_bt || at->has_bv || at->has_bs || at->has_bver);
}

bool $record_next($record *record, const $PACK *pack)
{
    if (record->next == 0) record->has_unknown_version = has_unknown_version(pack);
    while (record->next < pack->senml.count) {
        const $RECORD *at = record->fields = pack->senml.items + record->next++;
        if (at->has_bn) record->bn = &at->bn;
        if (at->has_bu) record->bu = at->bu.length != 0 ? &at->bu : NULL;
        if (at->has_bt) record->bt = &at->bt;
        if (at->has_bv) record->bv = &at->bv;
        if (at->has_bs) record->bs = &at->bs;
        record->unit = at->has_u ? &at->u : record->bu;
        if (!is_base_only(at)) return true;
    }
    return false;
}

static char character_of(const $record *record, size_t base, size_t at)
{
    return at < base ? record->bn->chars[at] : record->fields->n.chars[at - base];
}

exi_status $record_name(const $record *record, char *name, size_t capacity)
{
    size_t base = record->bn ? record->bn->length : 0, at;
    size_t length = base + (record->fields->has_n ? record->fields->n.length : 0);
    if (record->has_unknown_version) return EXI_UNSUPPORTED;
    for (at = 0; at < length && character_of(record, base, at) != '\\0';) at++;
    if (length == 0 || at < length) return EXI_INVALID_VALUE;
    if (length >= capacity) return EXI_BUFFER_FULL;
    for (at = 0; at < length; at++) name[at] = character_of(record, base, at);
    name[length] = '\\0';
    return EXI_OK;
}

exi_status $record_value(const $record *record, int8_t decimals, int64_t *value)
{
    const $RECORD *at = record->fields;
    if (record->has_unknown_version) return EXI_UNSUPPORTED;
    /* The base value alone is the value of a record that has no other, and no sum. */
    if (has_other_value(at) || (!at->has_v && (!record->bv || at->has_s || record->bs)))
        return EXI_INVALID_VALUE;
    return exi_fixed_point(at->has_v ? &at->v : NULL, record->bv, decimals, value);
}

exi_status $record_sum(const $record *record, int8_t decimals, int64_t *sum)
{
    const $RECORD *at = record->fields;
    if (record->has_unknown_version) return EXI_UNSUPPORTED;
    if (!at->has_s && !record->bs) return EXI_INVALID_VALUE;
    return exi_fixed_point(at->has_s ? &at->s : NULL, record->bs, decimals, sum);
}

exi_status $record_time(const $record *record, int8_t decimals, int64_t *time)
{
    const $RECORD *at = record->fields;
    if (record->has_unknown_version) return EXI_UNSUPPORTED;
    return exi_fixed_point(at->has_t ? &at->t : NULL, record->bt, decimals, time);
}`;

function memberOf({ members }: Struct, name: string, form: Single['form']): Single | undefined {
  return members.find((each): each is Single => each.name === name && each.form === form);
}

/** The structs of a pack and a record, if the schema is that of RFC 8428 or adds fields to it. */
function senmlStructs({ definitions }: Structs): [pack: Struct, record: Struct] | undefined {
  for (const pack of definitions) {
    if (pack.kind !== 'struct') continue;
    const { content, type: record } = memberOf(pack, 'senml', 'list') ?? {};
    if (typeof content !== 'object' || content.name.uri !== SENML_NAMESPACE) continue;
    if (record?.kind !== 'struct' || !memberOf(record, 'ut', 'flagged')) continue;
    const hasFields = Object.entries(FIELDS).every(([type, labels]) =>
      labels.split(' ').every((label) => memberOf(record, label, 'flagged')?.type.name === type),
    );
    if (hasFields) return [pack, record];
  }
  return undefined;
}

/** The files by their names. There are none for any other schema. */
export function recordFiles(structs: Structs): Record<string, string> {
  const [pack, record] = senmlStructs(structs) ?? [];
  if (!pack || !record) return {};
  const { prefix } = structs;
  const names = new Map(Object.entries({ PACK: pack.name, RECORD: record.name }));
  const spell = (text: string) =>
    text.replace(/\$(\w+)/g, (_, word: string) => cached(names, word, () => structs.name(word)));
  const guard = `${prefix.toUpperCase()}_RECORDS_H`;
  return {
    [`${prefix}_records.h`]: headerFile(guard, `#include "${prefix}.h"`, spell(HEADER)),
    [`${prefix}_records.c`]: `#include "${prefix}_records.h"\n\n${spell(SOURCE)}`,
  };
}
