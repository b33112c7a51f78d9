package memory

import (
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

func processLimits() []Limit {
	var space, data unix.Rlimit // 0 if they are not known
	_, _ = unix.Getrlimit(unix.RLIMIT_AS, &space), unix.Getrlimit(unix.RLIMIT_DATA, &data)
	var pages float64
	if text, err := os.ReadFile("/proc/self/statm"); err == nil {
		_, _ = fmt.Sscan(string(text), &pages)
	}
	// Go reserves much address space that the heap never gets, and gaps between large blocks waste some more.
	reserved := max(pages*float64(os.Getpagesize())-metric("/memory/classes/total:bytes"), 0)
	return []Limit{
		{0.9 * (float64(space.Cur) - reserved), fmt.Sprintf("what Go leaves of its ulimit -v of %.2f GB", float64(space.Cur)/1e9)},
		{float64(data.Cur), "its ulimit -d"},
	}
}

func swap() float64 {
	var info unix.Sysinfo_t
	_ = unix.Sysinfo(&info) // 0 if it is not known
	return float64(info.Totalswap) * float64(info.Unit)
}
