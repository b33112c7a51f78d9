package kernel

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// adviseHugePages asks the system to back a run of whole huge pages with those. It is only advice, and may be refused.
func adviseHugePages(start *byte, size int) {
	_ = unix.Madvise(unsafe.Slice(start, size), unix.MADV_HUGEPAGE)
}
