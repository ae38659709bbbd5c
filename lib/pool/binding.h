/* Bindings. A process that a name is bound to keeps the name after the record lock has gone. */
#ifndef GETNAME_BINDING_H
#define GETNAME_BINDING_H

#include "os/process.h"
#include "pool/segment.h"

/* Binds the name that `me` holds to a process of the same PID namespace. */
void gn_binding_set(const struct view *view, const struct record_ref *me,
                    const struct process *process, enum binding binding);
/* Reads a record's binding, and if it has one, the process. */
enum binding gn_binding_get(const struct view *view, uint32_t index, struct process *process);
/*
 * Tells whether the bound process is alive; PROCESS_DEAD if the record has no binding.
 * `sighting` may be NULL. A process that is out of sight has died if its job lock (lock.h) is gone.
 */
enum process_verdict gn_binding_judge(const struct segment *segment, uint32_t index,
                                      struct sighting *sighting);
/* A pidfd for the process that has the record lock, or a negative number. */
int gn_binding_open_owner(const struct segment *segment, uint32_t index);
/* The same for the bound process while that lives, and otherwise for the owner. */
int gn_binding_open_process(const struct segment *segment, uint32_t index);

#endif
