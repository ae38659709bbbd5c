getname_strerror(3)

# NAME

getname_strerror - explain an error of libgetname

# SYNOPSIS

```
#include <getname.h>

const char *getname_strerror(int error);
```

# DESCRIPTION

Says what this library means by an error, given with either sign. For an error
that has no meaning of its own here, it returns what *strerror*(3) does.

# RETURN VALUE

A string that must not be changed or freed.

# SEE ALSO

*libgetname*(3)
