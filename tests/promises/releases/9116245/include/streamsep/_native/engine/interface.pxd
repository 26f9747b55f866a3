# Cython looks this name up when it imports a plugin, so one that was compiled against another
# version fails to load. Count up whenever a declaration that plugin.pxd reaches changes.

cdef int NODE_INTERFACE_1
