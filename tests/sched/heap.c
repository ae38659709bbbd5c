/*
 * The library's malloc(), by way of the linker's --wrap. A thread allocates from its own small
 * heap, which is part of the machine's state. Everybody else gets the real functions.
 */
#include <stdint.h>
#include <string.h>

#include "machine.h"

/* Follows each block. Free blocks are zeroed, and leave the heap once they are at its top. */
struct trailer {
    uint32_t size; /* of the block before it */
    uint32_t used;
};

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void __real_free(void *block);

/* A block starts with its size too, so that free() finds the trailer. */
static uint64_t *size_of(void *block)
{
    return (uint64_t *)block - 1;
}

void *__wrap_calloc(size_t count, size_t size)
{
    if (machine_self() < 0)
        return __real_calloc(count, size);

    uint32_t room = (uint32_t)((count * size + 7) / 8 * 8 + sizeof(uint64_t));
    char *block = machine_move_break((ptrdiff_t)(room + sizeof(struct trailer)));

    memset(block, 0, room);
    *(uint64_t *)block = room - sizeof(uint64_t);
    *(struct trailer *)(block + room) = (struct trailer){room, true};
    return block + sizeof(uint64_t);
}

void *__wrap_malloc(size_t size)
{
    return __wrap_calloc(1, size);
}

void __wrap_free(void *block)
{
    if (block == NULL || machine_self() < 0) {
        __real_free(block);
        return;
    }
    ((struct trailer *)((char *)block + *size_of(block)))->used = false;
    memset(block, 0, *size_of(block));
    while (machine_heap_size() != 0) {
        const struct trailer *top = (struct trailer *)machine_move_break(0) - 1;

        if (top->used)
            break;
        machine_move_break(-(ptrdiff_t)(top->size + sizeof(*top)));
    }
}

void *__wrap_realloc(void *block, size_t size)
{
    if (machine_self() < 0)
        return __real_realloc(block, size);

    void *larger = __wrap_malloc(size);

    if (block != NULL)
        memcpy(larger, block, size < *size_of(block) ? size : *size_of(block));
    __wrap_free(block);
    return larger;
}

char *__wrap_strndup(const char *text, size_t length)
{
    return memcpy(__wrap_malloc(length + 1), text, length);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
