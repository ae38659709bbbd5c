#include <iconv.h>
#include <stdio.h>
#include <string.h>

#include "common/config.h"
#include "unit.h"

#define BYTES(text) text, sizeof(text) - 1

static const struct scope scope = {.name = "test"};
static const struct scope system_scope = {.name = "system", .system = true};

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
    ck_assert_uint_eq(config_find(&config, "gpu")->settings.ceiling, 4);
    ck_assert_int_eq(config_find(&config, "gpu")->settings.wiring, WIRING_PAPER);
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
    ck_assert_uint_eq(config.pools[0].settings.capacity, 16384);
    ck_assert_uint_eq(config.pools[1].settings.mode, 0660);
    ck_assert_uint_eq(config.pools[1].settings.group, 12);
    ck_assert_uint_eq(config.pools[1].settings.ceiling, 0);
    config_free(&config);
}
END_TEST

START_TEST(values_set_the_ceiling_and_may_be_many)
{
    static char text[20000];
    struct config_error error;
    struct config config;
    int size = snprintf(text, sizeof(text),
                        "[a]\nvalues = 0..3 ; four\n[b]\nvalues = 0..3\nmax = 2\n"
                        "[c]\nmax = 9\nvalues = \"x#1, [::1]:80;\" # two\n[d]\nvalues = %06523d\n",
                        7);

    ck_assert_msg(config_parse(&config, &scope, text, (size_t)size, &error), "%s", error.cause);
    ck_assert_uint_eq(config.pools[0].settings.ceiling, 4);
    ck_assert_uint_eq(config.pools[0].settings.pool_values.max, 0);
    ck_assert_uint_eq(config.pools[1].settings.ceiling, 2);
    ck_assert_uint_eq(config.pools[2].settings.ceiling, 2);
    ck_assert_uint_eq(config.pools[2].settings.pool_values.max, 9);
    ck_assert_str_eq(config.pools[2].settings.pool_values.values, "x#1, [::1]:80;");
    ck_assert_uint_eq(strlen(config.pools[3].settings.pool_values.values), 6523);
    config_free(&config);
    ck_assert(config_parse(&config, &scope, BYTES("[a]\nvalues = cuda:0..1\n"), &error));
    ck_assert_str_eq(config.pools[0].settings.pool_values.values, "cuda:0,cuda:1");
    config_free(&config);
    size = snprintf(text, sizeof(text), "[d]\nvalues = %06524d\n", 7);
    ck_assert(!config_parse(&config, &scope, text, (size_t)size, &error));
    ck_assert_ptr_nonnull(strstr(error.cause, "at most 6523 bytes"));
}
END_TEST

START_TEST(cluster_keys_are_read_in_the_system_scope_alone)
{
    static const char text[] = "[ids]\netcd = https://a:2379/ , HTTPS://[::1]:2379\nnames = 1024\n"
                               "max = 32\nhost = 'web 7'\nca = /a\ncert = /b\nkey = /c\n"
                               "user = me\npassword-file = /d\n";
    struct config_error error;
    struct config config;

    ck_assert(!config_parse(&config, &scope, BYTES(text), &error));
    ck_assert_ptr_nonnull(strstr(error.cause, "system scope only"));
    ck_assert_msg(config_parse(&config, &system_scope, BYTES(text), &error), "%s", error.cause);

    const struct cluster_config *cluster = &config.pools[0].cluster;

    ck_assert_uint_eq(cluster->etcd.count, 2);
    ck_assert_str_eq(cluster->etcd.text[0], "https://a:2379");
    ck_assert_uint_eq(cluster->names, 1024);
    ck_assert_str_eq(cluster->host, "web 7");
    ck_assert_str_eq(cluster->ca, "/a");
    ck_assert_str_eq(cluster->cert, "/b");
    ck_assert_str_eq(cluster->key, "/c");
    ck_assert_str_eq(cluster->user, "me");
    ck_assert_str_eq(cluster->password_file, "/d");
    config_free(&config);
}
END_TEST

#define CLUSTER "[a]\netcd = http://a\nnames = 8\nmax = 2\n"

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
    {BYTES("[a]\norder = fair\n"), 2, "arrival or users"},
    {BYTES("[a]\nwiring = mesh\n"), 2, "tight, paper or grid"},
    {BYTES("[a]\nmax = 9\ncapacity = 8\n[b]\n"), 2, "above the capacity"},
    {BYTES("[a]\ncapacity = 65536\nwiring = grid\n"), 2, "at most 16384"},
    {BYTES("[abc]\n\0max = 1\n"), 0, "not a text file"},
    {BYTES("[a]\nvalues =\n"), 2, "empty item"},
    {BYTES("[a]\nvalues = 0,\n1\n"), 2, "empty item"},
    {BYTES("[a]\nvalues = 0;1;2\n"), 2, "would cut 'values' short"},
    {BYTES("[a]\nvalues = [0, 1]\n"), 2, "brackets"},
    {BYTES("[a]\nvalues = \"0\", \"1\"\n"), 2, "quotes"},
    {BYTES("[a]\nvalues = \xe2\x80\x9cx,y\xe2\x80\x9d\n"), 2, "quotes"},
    {BYTES("[a]\nvalues = caf\xe9\n"), 2, "UTF-8"},
    {BYTES("[a]\nvalues = 0..8\ncapacity = 8\n"), 2, "number of values is above the capacity"},
    {BYTES("[a]\nhost = h\n"), 2, "'host' needs 'etcd'"},
    {BYTES("[a]\netcd = http://a\nmax = 2\n"), 2, "needs 'names'"},
    {BYTES("[a]\netcd = http://a\nnames = 2\n"), 2, "needs 'max'"},
    {BYTES("[a]\netcd = http://a\nnames = 2\nmax = 3\n"), 4, "above the 2 names"},
    {BYTES("[a]\nnames = 2147483648\n"), 2, "whole number"},
    {BYTES("[a]\netcd = a:2379\n"), 2, "URLs such as"},
    {BYTES("[a]\netcd = http://\n"), 2, "URLs such as"},
    {BYTES("[a]\netcd = http://a http://b\n"), 2, "commas between"},
    {BYTES("[a]\netcd = http://me:secret@a\n"), 2, "no user or password"},
    {BYTES(CLUSTER "password = secret\n"), 5, "unknown key"},
    {BYTES(CLUSTER "password-file = secret\n"), 5, "absolute path"},
    {BYTES(CLUSTER "values = 0,1\n"), 5, "does not go with"},
    {BYTES(CLUSTER "user = me\n"), 5, "needs 'password-file'"},
    {BYTES(CLUSTER "password-file = /p\n"), 5, "needs 'user'"},
    {BYTES(CLUSTER "key = /k\n"), 5, "needs 'cert'"},
    {BYTES(CLUSTER "ca = /c\n"), 2, "make it https://"},
    {BYTES(CLUSTER "host-file = id\n"), 5, "absolute path"},
    {BYTES(CLUSTER "host = a\nhost-file = /id\n"), 6, "does not go with 'host'"},
    {BYTES(CLUSTER "host = a\tb\n"), 5, "UTF-8 text"},
};

START_TEST(a_mistake_gets_its_line_and_cause)
{
    struct config_error error;
    struct config config;

    ck_assert(!config_parse(&config, &system_scope, mistakes[_i].bytes, mistakes[_i].size, &error));
    ck_assert_int_eq(error.line, mistakes[_i].line);
    ck_assert_msg(strstr(error.cause, mistakes[_i].cause) != NULL, "%s", error.cause);
    ck_assert_ptr_null(strstr(error.cause, "secret"));
}
END_TEST

void add_config_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_file_reads_the_same_however_it_was_saved, 0,
                        sizeof(spellings) / sizeof(spellings[0]));
    tcase_add_test(tests, long_comments_long_names_and_empty_sections_work);
    tcase_add_test(tests, values_set_the_ceiling_and_may_be_many);
    tcase_add_test(tests, cluster_keys_are_read_in_the_system_scope_alone);
    tcase_add_loop_test(tests, a_mistake_gets_its_line_and_cause, 0,
                        sizeof(mistakes) / sizeof(mistakes[0]));
}
