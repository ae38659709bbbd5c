/* Any bytes are either refused with a cause, or give settings from which a pool can be made. */
#include "config.h"
#include "os/text.h"
#include "sandbox.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct scope scope = {.name = "fuzz"};
    struct config_error error;
    struct config config;

    if (!config_parse(&config, &scope, (const char *)data, size, &error)) {
        char escaped[TEXT_ESCAPED_SIZE(sizeof(error.cause))];

        gn_text_escape(escaped, error.cause, TEXT_TERMINAL);
        must(escaped[0] != '\0' && (size_t)error.line <= size + 1);
        return 0;
    }
    for (size_t i = 0; i < config.count; i++) {
        const struct blueprint *blueprint = &config.pools[i].settings.blueprint;

        must(gn_address_word_valid(config.pools[i].address.pool));
        must(blueprint->capacity >= 1 && blueprint->ceiling <= blueprint->capacity);
        must(blueprint->capacity <= gn_wiring_capacity(blueprint->wiring));
    }
    config_free(&config);
    return 0;
}
