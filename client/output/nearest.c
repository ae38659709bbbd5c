#include "output/nearest.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

static int least(int a, int b)
{
    return a < b ? a : b;
}

int nearest_distance(const char *a, const char *b)
{
    int a_length = (int)strnlen(a, WORD_MAX);
    int b_length = (int)strnlen(b, WORD_MAX);
    /* distance[i][j] is between the first i letters of a and the first j of b. */
    int distance[WORD_MAX + 1][WORD_MAX + 1] = {0};

    for (int i = 0; i <= a_length; i++) {
        for (int j = 0; j <= b_length; j++) {
            int best = i + j;

            if (i > 0 && j > 0) {
                best = least(distance[i - 1][j], distance[i][j - 1]) + 1;
                best = least(best, distance[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            }
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                best = least(best, distance[i - 2][j - 2] + 1);
            distance[i][j] = best;
        }
    }
    return distance[a_length][b_length];
}

int nearest_pool(const struct address *address, struct address *nearest)
{
    struct address *pools;
    int count = gn_address_list(&address->scope, &pools);
    int best = -1;

    if (count < 0)
        return -1;
    for (int i = 0; i < count; i++) {
        int distance = nearest_distance(address->pool, pools[i].pool);

        if (strcmp(address->pool, pools[i].pool) != 0 && (best < 0 || distance < best)) {
            best = distance;
            *nearest = pools[i];
        }
    }
    free(pools);
    return best;
}
