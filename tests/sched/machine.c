#undef _FORTIFY_SOURCE /* Its longjmp() refuses to change stacks. */
#include "machine.h"

#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

enum {
    STACK_SIZE = 65536,
    HEAP_SIZE = 65536,
    SCRUB_SIZE = 2048,
    BUFFER_SIZE = 8,
    REGIONS_MAX = 32
};

struct store {
    void *word;
    uint64_t size;
    uint64_t value;
};

struct thread {
    jmp_buf *resume; /* on its own stack, so that the stack is all of its state; NULL once ended */
    char *live;      /* the stack is in use from here up */
    size_t heap_size;
    uint64_t stack_hash; /* of the heap too */
    uint64_t steps;
    size_t buffered;
    struct store buffer[BUFFER_SIZE];
};

struct region {
    void *memory;
    size_t size;
};

static struct thread threads[THREADS_MAX];
static _Alignas(16) char stacks[THREADS_MAX][STACK_SIZE];
static _Alignas(16) char heaps[THREADS_MAX][HEAP_SIZE];
static struct region regions[REGIONS_MAX];
static const void *constants[REGIONS_MAX];
static int constant_count;
static int thread_count;
static int region_count;
static int current = -1;
static bool buffering;
static void (*thread_body)(int thread);
static jmp_buf scheduler;

int machine_self(void)
{
    return current;
}

void *machine_move_break(ptrdiff_t change)
{
    char *end = heaps[current] + threads[current].heap_size;

    threads[current].heap_size += (size_t)change;
    if (threads[current].heap_size > HEAP_SIZE)
        abort();
    return end;
}

size_t machine_heap_size(void)
{
    return threads[current].heap_size;
}

__attribute__((noinline)) static void suspend(void)
{
    threads[current].live = __builtin_frame_address(0);
    _longjmp(scheduler, 1);
}

void machine_yield(void)
{
    jmp_buf resume = {0};

    if (current < 0)
        return;
    threads[current].resume = &resume;
    // NOLINTNEXTLINE(clang-analyzer-core.StackAddressEscape): followed only while suspended here
    if (_setjmp(resume) == 0)
        suspend();
}

static uint64_t read_word(const void *word, size_t size)
{
    return size == 4 ? *(const uint32_t *)word : *(const uint64_t *)word;
}

static bool constant(const void *word)
{
    for (int i = 0; i < constant_count; i++) {
        if (constants[i] == word)
            return true;
    }
    return false;
}

void machine_constant(const void *word)
{
    constants[constant_count++] = word;
}

static void write_word(void *word, size_t size, uint64_t value)
{
    if (current >= 0 && constant(word))
        abort();
    if (size == 4)
        *(uint32_t *)word = (uint32_t)value;
    else
        *(uint64_t *)word = value;
}

bool machine_buffered(int thread)
{
    return threads[thread].buffered != 0;
}

void machine_flush(int thread)
{
    struct store *buffer = threads[thread].buffer;

    write_word(buffer[0].word, (size_t)buffer[0].size, buffer[0].value);
    memmove(buffer, buffer + 1, --threads[thread].buffered * sizeof(*buffer));
}

static void drain(int thread)
{
    while (thread >= 0 && machine_buffered(thread))
        machine_flush(thread);
}

void machine_trap(void)
{
    machine_yield();
    drain(current);
}

void machine_fence(void)
{
    /* Without buffers it does nothing, and a step for it would only multiply states. */
    if (buffering)
        machine_trap();
}

uint64_t machine_load(const void *word, size_t size)
{
    if (!constant(word))
        machine_yield();
    for (size_t i = current < 0 ? 0 : threads[current].buffered; i > 0; i--) {
        if (threads[current].buffer[i - 1].word == word)
            return threads[current].buffer[i - 1].value;
    }
    return read_word(word, size);
}

void machine_store(void *word, size_t size, uint64_t value)
{
    machine_yield();
    if (current < 0 || !buffering) {
        write_word(word, size, value);
        return;
    }
    if (threads[current].buffered == BUFFER_SIZE)
        machine_flush(current);
    threads[current].buffer[threads[current].buffered++] = (struct store){word, size, value};
}

bool machine_swap_if(void *word, size_t size, void *expected, uint64_t value)
{
    machine_trap();

    bool equal = read_word(word, size) == read_word(expected, size);

    if (equal)
        write_word(word, size, value);
    else
        write_word(expected, size, read_word(word, size));
    return equal;
}

uint64_t machine_update(void *word, size_t size, char operation, uint64_t value)
{
    machine_trap();

    uint64_t old = read_word(word, size);

    if (operation == '+')
        write_word(word, size, old + value);
    else
        write_word(word, size, operation == '|' ? old | value : old & value);
    return old;
}

static void thread_main(void)
{
    thread_body(current);
    threads[current].resume = NULL;
    _longjmp(scheduler, 1);
}

static void launch(int thread)
{
    static ucontext_t context;

    memset(stacks[thread] + STACK_SIZE - STACK_SIZE / 8, 0, STACK_SIZE / 8);
    threads[thread] = (struct thread){0};
    getcontext(&context);
    context.uc_stack = (stack_t){.ss_sp = stacks[thread], .ss_size = STACK_SIZE};
    makecontext(&context, thread_main, 0);
    current = thread;
    if (_setjmp(scheduler) == 0)
        setcontext(&context);
    current = -1;
}

void machine_start(int count, void (*body)(int thread), bool store_buffers)
{
    thread_count = count;
    thread_body = body;
    buffering = store_buffers;
    region_count = 0;
    constant_count = 0;
    for (int thread = 0; thread < count; thread++)
        launch(thread);
}

bool machine_running(int thread)
{
    return threads[thread].resume != NULL;
}

void machine_step(int thread)
{
    /* Leftovers of other branches would get into new frames, and make equal states differ. */
    if (region_count != 0)
        memset(threads[thread].live - SCRUB_SIZE, 0, SCRUB_SIZE);
    threads[thread].steps++;
    threads[thread].stack_hash = 0;
    current = thread;
    if (_setjmp(scheduler) == 0)
        _longjmp(*threads[current].resume, 1);
    current = -1;
}

uint64_t machine_steps(int thread)
{
    return threads[thread].steps;
}

void machine_kill(int thread)
{
    drain(thread);
    threads[thread].resume = NULL;
}

void machine_track(void *memory, size_t size)
{
    regions[region_count++] = (struct region){memory, size};
}

static struct region live_stack(int thread)
{
    char *end = stacks[thread] + STACK_SIZE;
    char *live = machine_running(thread) ? threads[thread].live : end;

    return (struct region){live, (size_t)(end - live)};
}

static struct region live_heap(int thread)
{
    return (struct region){heaps[thread], machine_running(thread) ? threads[thread].heap_size : 0};
}

static uint64_t mix(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 29;
}

static uint64_t hash_region(uint64_t hash, struct region region)
{
    for (size_t i = 0; i < region.size; i += 8) {
        uint64_t word = 0;

        if (region.size - i >= 8)
            memcpy(&word, (char *)region.memory + i, 8);
        else
            memcpy(&word, (char *)region.memory + i, region.size - i);
        /* Most words are zero, and skipping them is what makes this quick. */
        if (word != 0)
            hash = mix(hash + i * UINT64_C(0xd6e8feb86659fd93), word);
    }
    return mix(hash, region.size + 1);
}

uint64_t machine_fingerprint(void)
{
    uint64_t hash = 0;

    for (int i = 0; i < region_count; i++)
        hash = hash_region(hash, regions[i]);
    for (int i = 0; i < thread_count; i++) {
        struct thread *thread = &threads[i];

        if (thread->stack_hash == 0 || !machine_running(i))
            thread->stack_hash = hash_region(hash_region(0, live_stack(i)), live_heap(i));
        hash =
            hash_region(mix(hash, thread->stack_hash),
                        (struct region){thread->buffer, thread->buffered * sizeof(struct store)});
    }
    return hash;
}

/* The parts of the state. The threads come first, since they say where their stacks begin. */
static struct region part(int i)
{
    if (i == 0)
        return (struct region){threads, (size_t)thread_count * sizeof(*threads)};
    if (i <= region_count)
        return regions[i - 1];
    i -= 1 + region_count;
    return i % 2 == 0 ? live_stack(i / 2) : live_heap(i / 2);
}

void *machine_save(void)
{
    size_t size = 0;

    for (int i = 0; i <= region_count + 2 * thread_count; i++)
        size += part(i).size;

    char *saved = malloc(size + 1);
    char *next = saved;

    if (saved == NULL)
        abort();
    for (int i = 0; i <= region_count + 2 * thread_count; i++)
        next = mempcpy(next, part(i).memory, part(i).size);
    return saved;
}

void machine_restore(const void *saved)
{
    const char *next = saved;

    for (int i = 0; i <= region_count + 2 * thread_count; i++) {
        struct region region = part(i);

        memcpy(region.memory, next, region.size);
        next += region.size;
    }
}
