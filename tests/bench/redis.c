#include <hiredis/hiredis.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "contender.h"
#include "sandbox.h"

#define SOCKET "redis.socket"
#define TAKE                                                                                       \
    "local s = redis.call('BITPOS', 'slots', 0) redis.call('SETBIT', 'slots', s, 1) return s"

struct handle {
    redisContext *redis;
    int slot;
};

static pid_t server;
static char take_digest[48];

void redis_set_up(void)
{
    server = sandbox_fork();
    if (server == 0) {
        execlp("redis-server", "redis-server", "--port", "0", "--unixsocket", SOCKET, "--save", "",
               "--logfile", "/dev/null", NULL);
        _exit(127);
    }

    redisContext *redis = redisConnectUnix(SOCKET);

    for (int attempt = 0; redis->err != 0; attempt++) {
        must(attempt < 1000 && "redis-server starts");
        usleep(10000);
        redisReconnect(redis);
    }

    redisReply *reply = redisCommand(redis, "SCRIPT LOAD %s", TAKE);

    must(reply != NULL && reply->type == REDIS_REPLY_STRING);
    snprintf(take_digest, sizeof(take_digest), "%s", reply->str);
    freeReplyObject(reply);
    redisFree(redis);
}

void redis_tear_down(void)
{
    sandbox_kill(server);
}

static void *open_handle(void)
{
    struct handle *handle = malloc(sizeof(*handle));

    must(handle != NULL);
    handle->redis = redisConnectUnix(SOCKET);
    must(handle->redis->err == 0);
    return handle;
}

static int integer(redisReply *reply)
{
    must(reply != NULL && reply->type == REDIS_REPLY_INTEGER);

    int value = (int)reply->integer;

    freeReplyObject(reply);
    return value;
}

static int acquire(void *opaque)
{
    struct handle *handle = opaque;

    handle->slot = integer(redisCommand(handle->redis, "EVALSHA %s 0", take_digest));
    return handle->slot;
}

static int release(void *opaque)
{
    const struct handle *handle = opaque;

    return integer(redisCommand(handle->redis, "SETBIT slots %d 0", handle->slot)) - 1;
}

static void close_handle(void *opaque)
{
    redisFree(((struct handle *)opaque)->redis);
    free(opaque);
}

const struct contender redis_contender = {"redis", open_handle, acquire, release, close_handle};
