/*
 * churner ORACLE LIFE: takes and releases names until it is killed, in every way that the release
 * of its header has. It ends by itself only if a guarantee is broken.
 * churner: checks that no name is held.
 *
 * The oracle is a file outside the pool, with a word for each name, into which a holder swaps its
 * life's number. It may find there only 0, or a life that was marked as doomed before its kill.
 */
#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <getname.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { LIVES = 65536, NAMES = 1024, MAX = 3 };

static struct oracle {
    _Atomic uint8_t doomed[LIVES];
    _Atomic uint8_t served[LIVES];
    _Atomic uint32_t holder[NAMES];
} * oracle;

static uint32_t life;
static unsigned seed;

static int random_below(int limit)
{
    return rand_r(&seed) % limit;
}

static void hold(struct getname *g, const int *names, int count)
{
    for (int i = 0; i < count; i++) {
        assert(names[i] >= 0 && names[i] < NAMES);

        uint32_t before = atomic_exchange(&oracle->holder[names[i]], life);

        assert(before == 0 || oracle->doomed[before]);
    }
    oracle->served[life] = 1;

    int result = random_below(200) == 0 ? getname_bind(g, getpid()) : 0;

    if (random_below(64) == 0)
        sched_yield();
    for (int i = 0; i < count; i++) {
        uint32_t after = atomic_exchange(&oracle->holder[names[i]], 0);

        assert(after == life);
    }
    result |= getname_release(g);
    assert(result == 0);
}

static void take_name(struct getname *g)
{
    int how = random_below(20);
    int name = how < 10 ? getname_acquire(g) : getname_acquire_below(g, MAX, how - 10);

    if (how < 10 || (name != -EAGAIN && name != -ETIMEDOUT))
        hold(g, &name, 1);
}

#ifdef GETNAME_ALL
/* To 1.0, item i of a list is name i. So the item, and not the name, is what goes on record. */
static void take_items(struct getname *g)
{
    struct getname_request *request = NULL;
    int result = getname_request_new(&request);
    int items[MAX];

    assert(result == 0);
    getname_request_set_values(request, "a,b,c");
    getname_request_set_count(request, 1 + random_below(2));
    result = getname_take(g, request, random_below(10));
    getname_request_free(request);
    if (result == -EAGAIN || result == -ETIMEDOUT)
        return;
    assert(result == 1 || result == 2);
    for (int i = 0; i < result; i++)
        items[i] = getname_value(g, i)[0] - 'a';
    hold(g, items, result);
}
#else
#define take_items take_name
#endif

static struct getname *join(unsigned flags)
{
    struct getname *g = NULL;
    int result = getname_open(&g, NULL, flags);

    assert(result == 0);
    return g;
}

static int audit(void)
{
    for (int name = 0; name < 200; name++) {
        int found = getname_acquire_below(join(0), name + 1, 0);

        assert(found == name);
    }
    return 0;
}

int main(int argc, char **argv)
{
    if (argc < 3)
        return audit();
    oracle = mmap(NULL, sizeof(*oracle), PROT_READ | PROT_WRITE, MAP_SHARED,
                  open(argv[1], O_RDWR | O_CLOEXEC), 0);
    seed = life = (uint32_t)strtoul(argv[2], NULL, 10);
    assert(oracle != MAP_FAILED && life > 0 && life < LIVES);
    for (;;) {
        struct getname *g = join(random_below(4) == 0 ? GETNAME_WALK : 0);

        for (int rounds = 1 << random_below(11); rounds > 0; rounds--)
            (random_below(4) == 0 ? take_items : take_name)(g);
        getname_close(g);
    }
}
