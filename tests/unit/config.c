#include <iconv.h>
#include <stdio.h>
#include <string.h>

#include "config.h"
#include "unit.h"

#define BYTES(text) text, sizeof(text) - 1

static const struct scope scope = {.name = "test"};

static const struct {
    const char *bytes;
    size_t size;
} spellings[] = {
    {BYTES("[gpu]\nmax = 4\nwiring = paper\n")},
    {BYTES("\xef\xbb\xbf[gpu]\r\nmax=4\r\nwiring=paper")},
    {BYTES("[gpu]\nmax\xc2\xa0= 4\xc2\xa0\nwiring = paper\n")},
    {BYTES("[gpu]\rmax = 4\rwiring = paper\r")},
    {BYTES("  [ gpu ]  ; why\n\tMAX\t=\t4#four\n    Wiring: PAPER \n\n")},
    {BYTES("[\"gpu\"]\nmax = \"4\"\nwiring = 'paper' ; caf\xe9\n")},
    {BYTES("\xff\xfe[\0g\0p\0u\0]\0\r\0\n\0m\0a\0x\0=\0004\0\n\0w\0i\0r\0i\0n\0g\0="
           "\0p\0a\0p\0e\0r\0")},
    {BYTES("\0[\0g\0p\0u\0]\0\n\0m\0a\0x\0=\0004\0\n\0w\0i\0r\0i\0n\0g\0=\0p\0a\0p\0e\0r")},
};

START_TEST(a_file_reads_the_same_however_it_was_saved)
{
    struct config_error error;
    struct config config;
    bool good = config_parse(&config, &scope, spellings[_i].bytes, spellings[_i].size, &error);

    if (!good && spellings[_i].size != strlen(spellings[_i].bytes) &&
        (intptr_t)iconv_open("UTF-8", "UTF-16LE") == -1)
        skip("iconv has no UTF-16 here");
    ck_assert_msg(good, "%s", error.cause);
    ck_assert_uint_eq(config.count, 1);
    ck_assert_uint_eq(config_find(&config, "gpu")->settings.blueprint.ceiling, 4);
    ck_assert_int_eq(config_find(&config, "gpu")->settings.blueprint.wiring, WIRING_PAPER);
    config_free(&config);
}
END_TEST

START_TEST(long_comments_long_names_and_empty_sections_work)
{
    static char text[20000];
    struct config_error error;
    struct config config;
    int size = snprintf(text, sizeof(text), ";%09000d\n[%064d]\n[b]\ngroup = 12 ;%09000d max = 1\n",
                        0, 0, 0);

    ck_assert(config_parse(&config, &scope, text, (size_t)size, &error));
    ck_assert_uint_eq(config.count, 2);
    ck_assert_uint_eq(strlen(config.pools[0].address.pool), 64);
    ck_assert_uint_eq(config.pools[0].settings.mode, 0600);
    ck_assert_uint_eq(config.pools[0].settings.blueprint.capacity, 16384);
    ck_assert_uint_eq(config.pools[1].settings.mode, 0660);
    ck_assert_uint_eq(config.pools[1].settings.group, 12);
    ck_assert_uint_eq(config.pools[1].settings.blueprint.ceiling, 0);
    config_free(&config);
}
END_TEST

static const struct {
    const char *bytes;
    size_t size;
    int line;
    const char *cause;
} mistakes[] = {
    {BYTES("max = 4\n"), 1, "belongs to no pool"},
    {BYTES("[a]\n\nmaxx = 4\n"), 3, "unknown key 'maxx'"},
    {BYTES("[a]\nmax 4\n"), 2, "key = value"},
    {BYTES("[a]\nmax = 4x\n"), 2, "whole number"},
    {BYTES("[a]\nmax = 0\n"), 2, "whole number"},
    {BYTES("[a]\nmax =\n"), 2, "whole number"},
    {BYTES("[a]\nmax = 4294967297\n"), 2, "whole number"},
    {BYTES("[a]\nwiring = \xe2\x80\x9cgrid\xe2\x80\x9d\n"), 2, "outside ASCII"},
    {BYTES("[a]\nmax = 1\nMax = 2\n"), 3, "already set on line 2"},
    {BYTES("[a]\n[a]\n"), 2, "has a section already"},
    {BYTES("[a.b]\n"), 1, "bad pool name"},
    {BYTES("[a\n"), 1, "must end with ']'"},
    {BYTES("[a]\nmode = 0888\n"), 2, "octal"},
    {BYTES("[a]\nmode = 0060\n"), 2, "owner"},
    {BYTES("[a]\ngroup = no-such-group\n"), 2, "a group that exists"},
    {BYTES("[a]\nwiring = mesh\n"), 2, "tight, paper or grid"},
    {BYTES("[a]\nmax = 9\ncapacity = 8\n[b]\n"), 2, "above the capacity"},
    {BYTES("[a]\ncapacity = 65536\nwiring = grid\n"), 2, "at most 16384"},
    {BYTES("[abc]\n\0max = 1\n"), 0, "not a text file"},
};

START_TEST(a_mistake_gets_its_line_and_cause)
{
    struct config_error error;
    struct config config;

    ck_assert(!config_parse(&config, &scope, mistakes[_i].bytes, mistakes[_i].size, &error));
    ck_assert_int_eq(error.line, mistakes[_i].line);
    ck_assert_msg(strstr(error.cause, mistakes[_i].cause) != NULL, "%s", error.cause);
}
END_TEST

void add_config_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_file_reads_the_same_however_it_was_saved, 0,
                        sizeof(spellings) / sizeof(spellings[0]));
    tcase_add_test(tests, long_comments_long_names_and_empty_sections_work);
    tcase_add_loop_test(tests, a_mistake_gets_its_line_and_cause, 0,
                        sizeof(mistakes) / sizeof(mistakes[0]));
}
