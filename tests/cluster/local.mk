# The tests of getname-cluster.
