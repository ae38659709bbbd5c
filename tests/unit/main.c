/* Runs the Check suites, and reports in TAP. CK_RUN_CASE=NAME picks one. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "unit.h"

enum { HANG_SECONDS = 300 };

static const struct {
    const char *name;
    void (*add_tests)(TCase *tests);
} suites[] = {
    {"capped", add_capped_tests},     {"config", add_config_tests},
    {"getname", add_getname_tests},   {"items", add_items_tests},
    {"take", add_take_tests},         {"layout", add_layout_tests},
    {"listing", add_listing_tests},   {"network", add_network_tests},
    {"open", add_open_tests},         {"participant", add_participant_tests},
    {"process", add_process_tests},   {"segment", add_segment_tests},
    {"splitter", add_splitter_tests}, {"sweep", add_sweep_tests},
    {"text", add_text_tests},         {"wiring", add_wiring_tests},
};

static void enter_clean_scope(void)
{
    sandbox_clear();
    sandbox_enter();
}

/* Returns whether it failed. */
static bool report(int number, TestResult *result)
{
    const char *message = tr_msg(result);
    bool skipped = strncmp(message, SKIP_PREFIX, strlen(SKIP_PREFIX)) == 0;
    bool failed = tr_rtype(result) != CK_PASS && !skipped;

    printf("%s %d - %s:%d", failed ? "not ok" : "ok", number, tr_tcname(result), tr_lno(result));
    if (skipped)
        printf(" # SKIP %s", message);
    else if (failed)
        printf(" %s", message);
    putchar('\n');
    return failed;
}

int main(void)
{
    Suite *suite = suite_create("getname");
    bool failed = false;

    sandbox_enter();
    for (size_t i = 0; i < sizeof(suites) / sizeof(suites[0]); i++) {
        TCase *tests = tcase_create(suites[i].name);

        tcase_set_timeout(tests, HANG_SECONDS);
        /* A scope for each test, since the children of the last one may still be dying. */
        tcase_add_checked_fixture(tests, enter_clean_scope, NULL);
        suites[i].add_tests(tests);
        suite_add_tcase(suite, tests);
    }

    SRunner *runner = srunner_create(suite);

    /* Tests leave handles open and children running; their own process takes those with it. */
    srunner_set_fork_status(runner, CK_FORK);
    srunner_run_all(runner, CK_SILENT);
    sandbox_clear();

    TestResult **results = srunner_results(runner);
    int count = srunner_ntests_run(runner);

    for (int i = 0; i < count; i++)
        failed = report(i + 1, results[i]) || failed;
    printf("1..%d\n", count);
    free(results);
    srunner_free(runner);
    return failed || count == 0;
}
