getname_set_label(3)

# NAME

getname_set_label - say who holds a name

# SYNOPSIS

```
#include <getname.h>

int getname_set_label(struct getname *g, const char *label);
```

# DESCRIPTION

Sets the text that listings show for this handle. It starts as the program's
name. Text beyond 127 bytes is cut, between UTF-8 characters.

# RETURN VALUE

0, or an error.

# SEE ALSO

*libgetname*(3)
