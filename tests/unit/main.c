/* Runs the Check suites, and reports in TAP. CK_RUN_CASE=NAME picks one. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "pool/directory.h"
#include "unit.h"

enum { HANG_SECONDS = 300 };

static const struct {
    const char *name;
    void (*add_tests)(TCase *tests);
} suites[] = {
    {"config", add_config_tests},
    {"deaths", add_deaths_tests},
    {"escape", add_escape_tests},
    {"getname", add_getname_tests},
    {"handle", add_handle_tests},
    {"items", add_items_tests},
    {"layout", add_layout_tests},
    {"network", add_network_tests},
    {"open", add_open_tests},
    {"process", add_process_tests},
    {"queue", add_queue_tests},
    {"queue_checks", add_queue_check_tests},
    {"queue_model", add_queue_model_tests},
    {"queue_order", add_queue_order_tests},
    {"queue_timed", add_queue_timed_tests},
    {"segment", add_segment_tests},
    {"snapshot", add_snapshot_tests},
    {"splitter", add_splitter_tests},
    {"sweep", add_sweep_tests},
    {"take", add_take_tests},
    {"wait", add_wait_tests},
    {"wiring", add_wiring_tests},
};

static void enter_clean_scope(void)
{
    sandbox_clear();
    sandbox_enter();
}

/*
 * Reads the name of the next test from Check's own TAP log, which is the only place where Check
 * gives it. A line there is "ok 7 - FILE:SUITE:TEST: MESSAGE". That log cannot be the report,
 * because it has no skips.
 */
static const char *next_test_name(FILE *log)
{
    static char name[256];
    char line[1024];

    while (fgets(line, sizeof(line), log) != NULL) {
        if (sscanf(line, "%*[notk ]%*[0-9] - %*[^:]:%*[^:]:%255[^:]", name) == 1)
            return name;
    }
    return "(no name)";
}

/* Returns whether the test failed. */
static bool report(int number, const char *name, TestResult *result)
{
    const char *message = tr_msg(result);
    bool skipped = strncmp(message, SKIP_PREFIX, strlen(SKIP_PREFIX)) == 0;
    bool failed = tr_rtype(result) != CK_PASS && !skipped;

    printf("%s %d - %s: %s", failed ? "not ok" : "ok", number, tr_tcname(result), name);
    if (skipped)
        printf(" # SKIP %s", message);
    else if (failed)
        printf(": %s:%d: %s", tr_lfile(result), tr_lno(result), message);
    putchar('\n');
    return failed;
}

int main(void)
{
    if (access(gn_directory_path(), W_OK) < 0 || access("/proc/self", F_OK) < 0) {
        puts("1..0 # SKIP skipped: the tests need /proc and a writable /dev/shm");
        return getenv("GETNAME_TEST_STRICT") != NULL;
    }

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
    FILE *log = tmpfile();
    char log_path[32];

    must(log != NULL);
    snprintf(log_path, sizeof(log_path), "/proc/self/fd/%d", fileno(log));
    srunner_set_tap(runner, log_path);

    /* Tests leave handles open and children running; their own process takes those with it. */
    srunner_set_fork_status(runner, CK_FORK);
    srunner_run_all(runner, CK_SILENT);
    sandbox_clear();

    TestResult **results = srunner_results(runner);
    int count = srunner_ntests_run(runner);

    for (int i = 0; i < count; i++)
        failed = report(i + 1, next_test_name(log), results[i]) || failed;
    printf("1..%d\n", count);
    fclose(log);
    free(results);
    srunner_free(runner);
    return failed || count == 0;
}
