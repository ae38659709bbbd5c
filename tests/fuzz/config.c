/* Any bytes are either refused with a cause, or give settings from which a pool can be made. */
#include "common/config.h"
#include "sandbox.h"
#include "util/escape.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct scope scope = {.name = "fuzz"};
    struct config_error error;
    struct config config;

    if (!config_parse(&config, &scope, (const char *)data, size, &error)) {
        char escaped[TEXT_ESCAPED_SIZE(sizeof(error.cause))];

        gn_escape(escaped, error.cause, TEXT_TERMINAL);
        must(escaped[0] != '\0' && (size_t)error.line <= size + 1);
        return 0;
    }
    for (size_t i = 0; i < config.count; i++) {
        const struct pool_settings *settings = &config.pools[i].settings;

        must(gn_address_word_valid(config.pools[i].address.pool));
        must(settings->capacity >= 1 && settings->ceiling <= settings->capacity);
        must(settings->capacity <= gn_wiring_capacity(settings->wiring));
    }
    config_free(&config);
    return 0;
}
