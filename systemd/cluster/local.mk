# The units of getname-cluster.
