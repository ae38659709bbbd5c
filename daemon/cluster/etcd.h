/*
 * Calls to etcd's JSON gateway: failover, deadlines, TLS and passwords.
 *
 * A call that fails at one endpoint is sent again to the next, although the
 * first may yet carry it out. So every request must be harmless when it comes
 * twice, or late.
 */
#ifndef GETNAME_CLUSTER_ETCD_H
#define GETNAME_CLUSTER_ETCD_H

#include <curl/curl.h>
#include <jansson.h>
#include <stdint.h>

#include "common/config.h"

struct etcd {
    const struct cluster_config *config;
    CURL *curl;
    uint32_t endpoint;   /* the one in use */
    int64_t timeout_ms;  /* for one call */
    int64_t deadline_ms; /* for all calls together; 0 until the first call */
    char *password;
    char *authorization; /* a header, once we have a token */
};

/* Sends nothing yet. */
void etcd_open(struct etcd *etcd, const struct cluster_config *config, int64_t timeout_ms);
/* Posts to /v3/`method`, and takes over `request`. `answer` may be NULL. */
int etcd_call(struct etcd *etcd, const char *method, json_t *request, json_t **answer);
/* Gives the calls that follow a deadline of their own, as if there had been none before. */
void etcd_restart_deadline(struct etcd *etcd);
void etcd_close(struct etcd *etcd);

#endif
