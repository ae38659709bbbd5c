/* Hashing strings and words. */
#ifndef GETNAME_UTIL_HASH_H
#define GETNAME_UTIL_HASH_H

#include <stdint.h>

/* 64-bit FNV-1a. Programs of all releases must compute the same hashes, so it cannot change. */
static inline uint64_t gn_hash_fnv1a(const char *text)
{
    uint64_t hash = UINT64_C(14695981039346656037);

    for (; *text != '\0'; text++)
        hash = (hash ^ (unsigned char)*text) * UINT64_C(1099511628211);
    return hash;
}

/* Adds a word to a hash. */
static inline uint64_t gn_hash_mix(uint64_t hash, uint64_t word)
{
    return (hash ^ hash >> 32 ^ word) * UINT64_C(0x9e3779b97f4a7c15) + 1;
}

#endif
