/* Names bound to a process, which keeps them after the lease has gone. */
#ifndef GETNAME_BINDING_H
#define GETNAME_BINDING_H

#include "os/process.h"
#include "pool/segment.h"

/* Binds the name that `me` holds to a process of the same PID namespace. */
void gn_binding_set(const struct view *view, const struct tenant *me, const struct process *process,
                    enum binding binding);
/* Reads a record's binding, and if it has one, the process. */
enum binding gn_binding_get(const struct view *view, uint32_t index, struct process *process);
/* Judges the bound process; PROCESS_DEAD if there is none. `sighting` may be NULL. */
enum process_verdict gn_binding_judge(const struct segment *segment, uint32_t index,
                                      struct sighting *sighting);

#endif
