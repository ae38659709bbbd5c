#include "common/program.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "common/log.h"
#include "pool/directory.h"

void program_refuse(const char *mistake, const char *word)
{
    log_line(LOG_ERR, "%s '%s'; see %s --help", mistake, word, log_program);
    exit(EX_USAGE);
}

int program_next_option(struct program *program, int argc, char **argv)
{
    while (optind < argc && !program->only_operands) {
        const char *word = argv[optind];
        int key = getopt_long(argc, argv, program->short_options, program->long_options, NULL);

        switch (key) {
        case -1:
            program->only_operands = true;
            break;
        case 'c':
            program->config_path = optarg;
            break;
        case 's':
            program->system = true;
            break;
        case 'h':
            fputs(program->help, stdout);
            exit(program_flush());
        case 'V':
            printf("%s " PACKAGE_VERSION "\n", log_program);
            exit(program_flush());
        case ':':
            program_refuse("no value for", word);
        case '?':
            program_refuse(program->unknown, word);
        default:
            return key;
        }
    }
    if (optind >= argc)
        return OPTION_END;
    optarg = argv[optind++];
    return OPTION_OPERAND;
}

int program_configure(const struct program *program, struct scope *scope, struct config *config)
{
    const char *fault = gn_directory_fault();

    if (fault != NULL) {
        log_line(LOG_ERR, "%s: '%s'", fault, gn_directory_path());
        return EX_USAGE;
    }
    if (gn_scope_choose(scope, program->system) < 0) {
        log_line(LOG_ERR, "bad scope '%s' in GETNAME_SCOPE; use " WORD_RULE,
                 getenv("GETNAME_SCOPE"));
        return EX_USAGE;
    }
    return config_load(config, scope, program->config_path) ? EX_OK : EX_CONFIG;
}

int program_flush(void)
{
    if (fflush(stdout) == 0 && !ferror(stdout))
        return EX_OK;
    log_line(LOG_ERR, "cannot write to standard output: %s", strerror(errno));
    return EX_IOERR;
}
