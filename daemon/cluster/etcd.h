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

#include "config.h"

struct etcd {
    const struct cluster_config *config;
    CURL *curl;
    uint32_t endpoint;   /* the one in use */
    int64_t patience_ms; /* for one call */
    int64_t deadline_ms; /* for them all */
    char *password;
    char *authorization; /* a header, once we have a token */
};

/* Sends nothing yet. Call etcd_close() even if it fails. */
int etcd_open(struct etcd *etcd, const struct cluster_config *config, int64_t patience_ms);
/* Posts to /v3/`method`, and takes over `request`. `answer` may be NULL. */
int etcd_call(struct etcd *etcd, const char *method, json_t *request, json_t **answer);
void etcd_close(struct etcd *etcd);

#endif
