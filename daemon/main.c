/* getnamed: creates pools, and reclaims the names of the dead. No client ever waits for it. */
#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>
#include <unistd.h>

#include "log.h"
#include "os/file.h"
#include "reload.h"
#include "service.h"

struct arguments {
    const char *config_path;
    const char *reload; /* a PID */
    bool system;
    bool check;
};

static const char help[] =
    "Usage: getnamed [--system] [--config FILE] [--check]\n"
    "       getnamed --reload PID\n"
    "\n"
    "Serves the getname pools of one scope, in the foreground.\n"
    "\n"
    "      --system       serve the pools that all users share\n"
    "  -c, --config FILE  default: ~/.config/getname/getnamed.conf, or with --system\n"
    "                     " SYSCONFDIR "/getname/getnamed.conf\n"
    "      --check        only validate the configuration, and print its pools\n"
    "      --reload PID   have that daemon reload, and wait until it has\n"
    "  -h, --help         this text\n"
    "  -V, --version\n"
    "\n"
    "SIGHUP reloads the configuration. See getnamed(8) and getnamed.conf(5).\n";

static int flush_output(void)
{
    if (fflush(stdout) == 0 && !ferror(stdout))
        return EX_OK;
    log_line(LOG_ERR, "cannot write to standard output: %s", strerror(errno));
    return EX_IOERR;
}

static struct arguments parse_arguments(int argc, char **argv)
{
    static const struct option options[] = {
        {"system", no_argument, NULL, 's'},
        {"config", required_argument, NULL, 'c'},
        {"check", no_argument, NULL, 't'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {"reload", required_argument, NULL, 'r'},
        {0},
    };
    struct arguments arguments = {0};

    while (optind < argc) {
        const char *word = argv[optind];
        int key = getopt_long(argc, argv, "+:c:hV", options, NULL);

        if (key == 'c') {
            arguments.config_path = optarg;
        } else if (key == 's') {
            arguments.system = true;
        } else if (key == 'r') {
            arguments.reload = optarg;
        } else if (key == 't') {
            arguments.check = true;
        } else if (key == 'h' || key == 'V') {
            fputs(key == 'h' ? help : "getnamed " PACKAGE_VERSION "\n", stdout);
            exit(flush_output());
        } else {
            log_line(LOG_ERR, "%s '%s'; see getnamed --help",
                     key == ':' ? "no value for" : "unknown argument", word);
            exit(EX_USAGE);
        }
    }
    return arguments;
}

static void print_text(enum setting setting, const char *text)
{
    if (text != NULL)
        printf(", %s %s", setting_key(setting), text);
}

static void print_cluster(const struct cluster_config *cluster)
{
    printf(", names %u", cluster->names);
    for (uint32_t i = 0; i < cluster->etcd.count; i++)
        printf("%s%s", i == 0 ? ", etcd " : ",", cluster->etcd.text[i]);
    print_text(SETTING_HOST, cluster->host);
    print_text(SETTING_CA, cluster->ca);
    print_text(SETTING_CERT, cluster->cert);
    print_text(SETTING_KEY, cluster->key);
    print_text(SETTING_USER, cluster->user);
    print_text(SETTING_PASSWORD_FILE, cluster->password_file);
}

static void print_pool(const struct pool_config *pool)
{
    const struct blueprint *blueprint = &pool->settings.blueprint;
    uint32_t max = pool->catalog != NULL ? pool->catalog->max : blueprint->ceiling;

    printf("%s: capacity %u, wiring %s, mode %04o", pool->address.pool, blueprint->capacity,
           gn_wiring_name(blueprint->wiring), pool->settings.mode);
    if (pool->settings.group != GROUP_UNCHANGED)
        printf(", group %u", pool->settings.group);
    if (max != 0)
        printf(", max %u", max);
    if (pool->catalog != NULL) {
        printf(", values %s (%u item%s)", pool->catalog->values, pool->value_count,
               pool->value_count == 1 ? "" : "s");
    }
    if (config_is_cluster(pool))
        print_cluster(&pool->cluster);
    putchar('\n');
}

static int print_config(const struct config *config)
{
    if (config->count == 0)
        puts("no pool is configured; '" DEFAULT_POOL "' will be created");
    for (size_t i = 0; i < config->count; i++)
        print_pool(&config->pools[i]);
    return flush_output();
}

/* libuv aborts if one of its own descriptors turns out to be 0, 1 or 2. */
static void fill_standard_descriptors(void)
{
    int fd;

    do
        fd = open("/dev/null", O_RDWR);
    while (fd >= 0 && fd <= STDERR_FILENO);
    gn_file_close(&fd);
}

int main(int argc, char **argv)
{
    struct arguments arguments = parse_arguments(argc, argv);
    struct config config;
    struct scope scope;

    if (arguments.reload != NULL && (arguments.check || arguments.config_path != NULL)) {
        log_line(LOG_ERR, "--reload takes no --check or --config: the daemon reads its own file");
        return EX_USAGE;
    }
    if (arguments.reload != NULL)
        return reload_request(arguments.reload);
    fill_standard_descriptors();
    if (gn_scope_choose(&scope, arguments.system) < 0) {
        log_line(LOG_ERR, "bad scope '%s' in GETNAME_SCOPE; use " WORD_RULE,
                 getenv("GETNAME_SCOPE"));
        return EX_USAGE;
    }
    if (!config_load(&config, &scope, arguments.config_path))
        return EX_CONFIG;

    int status = arguments.check ? print_config(&config)
                                 : service_run(&scope, arguments.config_path, &config);

    config_free(&config);
    return status;
}
