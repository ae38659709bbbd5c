/* What the library means by each errno value. */
#include <errno.h>
#include <string.h>

#include "getname.h"
#include "pool/address.h"
#include "pool/directory.h"

static const char *explain_directory(void)
{
    const char *fault = gn_directory_fault();

    return fault != NULL ? fault
                         : "GETNAME_DIR must be the absolute path of a directory on a tmpfs";
}

const char *getname_strerror(int error)
{
    /* Unsigned, because INT_MIN has no negative. */
    unsigned code = error < 0 ? -(unsigned)error : (unsigned)error;

    switch (code) {
    case EAGAIN:
        return "the pool is full";
    case ETIMEDOUT:
        return "no name came free in time";
    case EINPROGRESS:
        return "no name has come free yet, and the handle still waits";
    case ECANCELED:
        return "the wait was cancelled";
    case ESRCH:
        return "the process that was to hold the name has exited, or is not its holder";
    case ERANGE:
        return "the request is for more than the pool can ever give";
    case ENXIO:
        return "an item is not among the pool's values";
    case EOVERFLOW:
        return "the value overflows 64 bits";
    case EREMCHG:
        return "this host has no block of the cluster pool; run 'getname-cluster --system join', "
               "after 'leave' if the block was lost, or see getnamed's log";
    case ENOLCK:
        return "the file system on /dev/shm does not keep a lock for as long as a mapping";
    case ENOTUNIQ:
        return "the same user has another pool of this name, under the ID of another user "
               "namespace";
    case ENOMEDIUM:
        return "without /proc, this kernel cannot tell when a bound process has ended";
    case EUSERS:
        return "from inside this user namespace, the caller's user cannot be told from others";
    case EALREADY:
        return "the handle already holds a name, or has already bound it";
    case EBADF:
        return "the handle was inherited through fork and can only be closed";
    case EINVAL:
        return "invalid argument; pool and scope names are " WORD_RULE;
    case ENOENT:
        return "no such pool, or the name is not held";
    case ENOSPC:
        return "no shared memory left in /dev/shm, or in GETNAME_DIR if that is set";
    case EFBIG:
        return "the segment would pass the file size limit (ulimit -f)";
    case ENODEV:
        return "there is no /dev/shm";
    case ENOTDIR:
        return explain_directory();
    case EACCES:
        return "permission denied by the pool's mode and group";
    case EPERM:
        return "the segment belongs to another user and is not trusted";
    case EPROTO:
        return "the file is not a getname segment";
    case EPROTONOSUPPORT:
        return "the segment has a newer format than this version of getname reads";
    case EUCLEAN:
        return "the segment is damaged";
    case EIDRM:
        return "the segment was removed while in use; the pool works again once its users are gone";
    case EBUSY:
        return "the pool is being removed or is in use, or an open handle holds the name";
    default:
        return strerror((int)code);
    }
}
