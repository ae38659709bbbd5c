/*
 * holder [POOL [MAX]]: takes a name through the library, prints it, and keeps it
 * until its input ends. An "x" on its input makes it exec cat instead.
 */
#include <getname.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    struct getname *g;
    int name = getname_open(&g, argc > 1 ? argv[1] : NULL, 0);

    if (name == 0 && argc > 2)
        name = getname_acquire_below(g, (int)strtol(argv[2], NULL, 10), -1);
    else if (name == 0)
        name = getname_acquire(g);
    printf("%d\n", name);
    fflush(stdout);
    if (name >= 0 && getchar() == 'x')
        execlp("cat", "cat", NULL);
    getname_close(g);
    return name < 0;
}
