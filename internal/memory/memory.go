// Package memory refuses work that would not fit, since Go cannot recover from running out.
package memory

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/metrics"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// ErrAtOnce marks a shortage that fewer jobs would cure.
var ErrAtOnce = errors.New("jobs at once")

// A Limit is the most that the heap may take, and what decides that.
type Limit struct {
	Bytes  float64
	Source string
}

// Available returns the tightest limit on this process.
var Available = sync.OnceValue(func() Limit {
	machine, _ := memlimit.FromSystem() // 0 if it is not known
	group, _ := memlimit.FromCgroup()
	tightest := Limit{Bytes: math.Inf(1)}
	for _, l := range append(processLimits(), Limit{float64(machine) + swap(), "the machine's memory"}, Limit{float64(group), "its cgroup's limit"}) {
		if l.Bytes > 0 && l.Bytes < tightest.Bytes {
			tightest = l
		}
	}
	return tightest
})

// Check returns an error if so many bytes do not fit beside those in use.
func Check(more float64) error {
	const slight = 1 << 20
	if more < slight || inUse()+more <= Available().Bytes {
		return nil
	}
	runtime.GC()
	if need, limit := inUse()+more, Available(); need > limit.Bytes {
		return fmt.Errorf("this needs about %.2f GB of memory or more, and the process may have %.2f GB, by %s", need/1e9, limit.Bytes/1e9, limit.Source)
	}
	return nil
}

// ToTrain estimates the bytes that training takes for parameters of so many bytes, from measured peaks. Gradients,
// the method's vectors, the residual's sums and the checkpoint are all copies of them, and each extra adds some.
func ToTrain(parameters float64, extras int) float64 {
	return parameters * float64(26+4*min(extras, 3))
}

func inUse() float64 { return metric("/memory/classes/heap/objects:bytes") }

func metric(name string) float64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return float64(sample[0].Value.Uint64())
}
