#include "options/help.h"

#include <stdio.h>

#include "output/report.h"

/* In parts, since C promises no string of more than 4,095 bytes. Lines fit in 80 columns. */
static const char *const paragraphs[] = {
    "Usage:\n"
    "  getname [OPTIONS] -- COMMAND [ARG...]  run COMMAND with a value in $GETNAME\n"
    "  getname [OPTIONS]                      print one, held until the caller exits\n"
    "  getname release VALUE                  give back what was printed\n"
    "  getname cancel [--label PATTERN]       end your waits, and print how many\n"
    "  getname list [--all]                   who holds and who waits\n"
    "  getname status                         what is held and free in every pool\n"
    "  getname remove [--all]                 delete a pool that is not in use\n"
    "  getname plan K                         the network's size for K participants\n"
    "  getname draw [K]                       the network as Graphviz DOT\n",

    "A name is a small integer that no other live holder in the pool has. It stands\n"
    "for a value, such as a GPU or a port, and comes back when its holder ends.\n",

    "Examples:\n"
    "  getname --gpu -- ./train\n"
    "  getname --port -e PORT -- npm test\n"
    "  getname --port --keep-for . -e WEB,API >ports.env\n"
    "  getname -p db --values test_a,test_b -I {} -- ./run-tests {}\n"
    "  getname -p builds --max 4 --timeout 10m -- make\n"
    "  id=$(getname -p workers)\n",

    "What to take:\n"
    "  -p, --pool NAME      the pool (default: $GETNAME_POOL, or \"default\")\n"
    "      --system         use the pools that all users share, not your own\n"
    "      --gpu            an idle NVIDIA GPU; also for status, list, cancel\n"
    "      --memory SIZE    with --gpu: reserve that much of a GPU, as 20G, and share\n"
    "                       the GPU with other jobs that do so\n"
    "      --min-free SIZE  with --gpu: accept outsiders if that much is free; it\n"
    "                       still waits for a job of the pool, unlike --memory\n"
    "      --values LIST    a free item of a list: a,b,c or 0..3 or cuda:0..3\n"
    "  -m, --max N          a name below N; --gpu --max 4 means GPUs 0 to 3\n"
    "  -c, --count N|all    that many, all or none, joined by commas\n"
    "      --share N|P%     let up to N jobs have the same item, or take a part of it\n"
    "      --check COMMAND  pass over a value for which COMMAND fails; see $GETNAME\n"
    "      --base B         the value is B + S x name (default 0)\n"
    "      --stride S       the step from one value to the next (default 1)\n"
    "      --port           a TCP port on which nothing listens; by default from\n"
    "                       26000 to 29999; also for status, list, cancel\n"
    "  -k, --key TEXT       prefer the same value for the same TEXT\n"
    "      --keep-for PATH  the values belong to that directory, until it is deleted\n"
    "                       or 'release' is run with the same options\n"
    "      --inherit        use what an enclosing job holds, if one does\n",

    "When nothing is free (by default, wait in a queue):\n"
    "      --priority P     low, normal or high: go before waiters of a lower one\n"
    "  -n, --nonblock       do not wait\n"
    "  -w, --timeout TIME   wait only that long: 30 (seconds), 10m, 1h30m, 1d\n"
    "  -E, --conflict-exit-code N\n"
    "                       the exit status on giving up (default 75)\n"
    "  -v, --verbose        report waiting, and the value taken, even into a log\n",

    "Running a command:\n"
    "  -e, --env VAR        put the value in VAR as well as in GETNAME; A,B takes a\n"
    "                       value for each, and 'VAR=TEXT' has it in place of {};\n"
    "                       with no command, print them as VAR=VALUE lines\n"
    "  -I, --replace TEXT   put the value in place of TEXT in the arguments\n"
    "      --label TEXT     what list shows (default: the command)\n"
    "      --orphans WHAT   leave (default), wait for or kill the processes that the\n"
    "                       command leaves behind; wait and kill keep the value held\n"
    "  -F, --no-fork        execute the command in place of getname\n",

    "Printing and releasing:\n"
    "      --pid PID        hold the printed value until that process exits\n"
    "      --force          release a value that another process holds\n",

    "Cancelling:\n"
    "      --label PATTERN  only the waits whose label matches, as in './sweep *'\n"
    "      --user NAME      for root: the waits of that user\n",

    "Views:\n"
    "      --all            list or remove every pool\n"
    "      --json           write list, status or plan as JSON\n"
    "      --prometheus     write status as Prometheus metrics\n"
    "  -v, --verbose        show every column, and whole labels\n",

    "The splitter network:\n"
    "      --wiring W       tight, paper or grid: for plan, draw or a new pool\n"
    "      --walk           follow the paper's route, not to the lowest free name\n",

    "  -h, --help           print this text; getname(1) has more\n"
    "  -V, --version        print the version\n",
};

int help_print(void)
{
    for (size_t i = 0; i < sizeof(paragraphs) / sizeof(paragraphs[0]); i++)
        printf("%s%s", i == 0 ? "" : "\n", paragraphs[i]);
    return report_flush();
}

int help_print_version(void)
{
    puts("getname " PACKAGE_VERSION);
    return report_flush();
}
