package kernel

import "golang.org/x/sys/unix"

// adviseHugePages asks the system to back some memory with huge pages. It is only advice, and may be refused.
func adviseHugePages(memory []byte) { _ = unix.Madvise(memory, unix.MADV_HUGEPAGE) }
