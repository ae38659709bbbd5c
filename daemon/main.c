/* getnamed: creates pools, and reclaims the names of the dead. No client ever waits for it. */
#include <stdio.h>
#include <sysexits.h>
#include <unistd.h>

#include "common/log.h"
#include "common/program.h"
#include "os/file.h"
#include "reload.h"
#include "service.h"

struct arguments {
    struct program program;
    const char *reload; /* a PID */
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

static struct arguments parse_arguments(int argc, char **argv)
{
    static const struct option options[] = {
        PROGRAM_OPTIONS,
        {"check", no_argument, NULL, 't'},
        {"reload", required_argument, NULL, 'r'},
        {0},
    };
    struct arguments arguments = {
        .program = {.help = help,
                    .short_options = "-:c:hV",
                    .long_options = options,
                    .unknown = "unknown argument"},
    };

    for (int key; (key = program_next_option(&arguments.program, argc, argv)) != OPTION_END;) {
        if (key == 'r')
            arguments.reload = optarg;
        else if (key == 't')
            arguments.check = true;
        else
            program_refuse(arguments.program.unknown, optarg);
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
    print_text(SETTING_HOST_FILE, cluster->host_file);
    print_text(SETTING_CA, cluster->ca);
    print_text(SETTING_CERT, cluster->cert);
    print_text(SETTING_KEY, cluster->key);
    print_text(SETTING_USER, cluster->user);
    print_text(SETTING_PASSWORD_FILE, cluster->password_file);
}

static void print_pool(const struct pool_config *pool)
{
    const struct pool_settings *settings = &pool->settings;
    uint32_t max = pool->value_count != 0 ? settings->pool_values.max : settings->ceiling;

    printf("%s: capacity %u, wiring %s, mode %04o", pool->address.pool, settings->capacity,
           gn_wiring_name(settings->wiring), settings->mode);
    if (settings->group != GROUP_UNCHANGED)
        printf(", group %u", settings->group);
    if (settings->order == ORDER_USERS)
        fputs(", order users", stdout);
    if (max != 0)
        printf(", max %u", max);
    if (pool->value_count != 0) {
        printf(", values %s (%u item%s)", settings->pool_values.values, pool->value_count,
               pool->value_count == 1 ? "" : "s");
    }
    if (config_is_cluster(pool))
        print_cluster(&pool->cluster);
    putchar('\n');
}

static int print_config(const struct scope *scope, const struct config *config)
{
    if (config->count == 0) {
        printf("no pool is configured; %s will be created\n",
               scope->system ? "'" PORT_POOL "', '" DEFAULT_POOL "' and '" GPU_POOL "'"
                             : "'" DEFAULT_POOL "'");
    }
    for (size_t i = 0; i < config->count; i++)
        print_pool(&config->pools[i]);
    return program_flush();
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

    if (arguments.reload != NULL && (arguments.check || arguments.program.config_path != NULL)) {
        log_line(LOG_ERR, "--reload takes no --check or --config: the daemon reads its own file");
        return EX_USAGE;
    }
    if (arguments.reload != NULL)
        return reload_request(arguments.reload);
    fill_standard_descriptors();

    int status = program_configure(&arguments.program, &scope, &config);

    if (status != EX_OK)
        return status;
    status = arguments.check ? print_config(&scope, &config)
                             : service_run(&scope, arguments.program.config_path, &config);
    config_free(&config);
    return status;
}
