/* getname: small unique integers for the shell. */
#include <signal.h>
#include <sysexits.h>
#include <unistd.h>

#include "acquire/ports.h"
#include "commands/commands.h"
#include "common/debug.h"
#include "gpu/gpu.h"
#include "output/report.h"
#include "pool/directory.h"

static void on_sigbus(int signal_number)
{
    static const char message[] = "getname: the pool's segment was truncated while in use\n";
    ssize_t written = write(STDERR_FILENO, message, sizeof(message) - 1);

    (void)signal_number;
    (void)written;
    _exit(EX_DATAERR);
}

int main(int argc, char **argv)
{
    static int (*const actions[ACTIONS])(const struct options *) = {
        [ACTION_PRINT] = action_print,     [ACTION_RUN] = action_run,
        [ACTION_RELEASE] = action_release, [ACTION_LIST] = action_list,
        [ACTION_STATUS] = action_status,   [ACTION_REMOVE] = action_remove,
        [ACTION_PLAN] = action_plan,       [ACTION_DRAW] = action_draw,
        [ACTION_CANCEL] = action_cancel,   [ACTION_ASSIST] = action_assist,
    };
    struct options options;

    options_parse(&options, argc, argv);
    signal(SIGBUS, on_sigbus);
    gpu_rewrite_options(&options);
    ports_choose_pool(&options);
    debug("pool '%s' of scope '%s' is the file %s/%s", options.address.pool,
          options.address.scope.name, gn_directory_path(), options.address.file);

    int status = actions[options.action](&options);

    options_free(&options);
    return status != EX_OK ? status : report_flush();
}
