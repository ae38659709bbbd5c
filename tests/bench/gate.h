/* Ways to wait for one of a few slots, all of which get a dead holder's slot back. */
#ifndef GETNAME_BENCH_GATE_H
#define GETNAME_BENCH_GATE_H

struct gate {
    const char *name;
    void (*reset)(int slots); /* before anybody joins */
    void (*join)(int member); /* once in each process */
    void (*enter)(void);      /* waits */
    void (*leave)(void);
};

enum { GATE_GETNAME, GATE_FLOCK, GATE_SEMAPHORE, GATES };

/*
 * getname, flock(2), and a SysV semaphore with SEM_UNDO, which does not say which slot is whose.
 * flock cannot wait for any of several files, so there each member waits for one file.
 */
extern const struct gate gates[GATES];

void gates_set_up(void);
void gates_tear_down(void);

#endif
