/* Base64, in which etcd's gateway wants keys and values. Ours are all strings. */
#ifndef GETNAME_CLUSTER_BASE64_H
#define GETNAME_CLUSTER_BASE64_H

/* Each returns a string, to free(). */
char *base64_encode(const char *text);
/* NULL for what is not base64, or has a NUL in it. */
char *base64_decode(const char *code);

#endif
