//go:build unix

// Package bench has the Go benchmarks that bench/run compares with PyTorch and JAX.
//
// A work is named by its kind and its sizes, as the lines of works.txt are. These commands time some of those, and another:
//
//	go test ./bench -bench Work/convnet
//	go test ./bench -bench Work -work convnet/batch=3/side=20/channels=8,24 -threads 2
package bench

import (
	_ "embed"
	"flag"
	"fmt"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

//go:embed works.txt
var standardWorks string

var (
	worksFlag   = flag.String("work", standardWorks, "the names of the works, with spaces between them")
	threadsFlag = flag.Int("threads", 1, "the threads of each work")
)

// A shape has the sizes of a work, by name.
type shape map[string][]int

func (s shape) list(name string) []int {
	if s[name] == nil {
		panic(fmt.Sprintf("the work's name lacks /%s=", name))
	}
	return s[name]
}

func (s shape) one(name string) int { return s.list(name)[0] }

func newWork(t testing.TB, name string) work {
	parts := strings.Split(name, "/")
	build := kinds[parts[0]]
	if build == nil {
		t.Fatalf("%s is no kind of work", parts[0])
	}
	sizes := shape{}
	for _, part := range parts[1:] {
		key, numbers, _ := strings.Cut(part, "=")
		for number := range strings.SplitSeq(numbers, ",") {
			sizes[key] = append(sizes[key], must(strconv.Atoi(number)))
		}
	}
	return build(sizes)
}

// processorTime returns what all threads of the process have used.
func processorTime() time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		panic(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkWork reports the processor time of each work too, which other processes disturb less.
func BenchmarkWork(b *testing.B) {
	const warmUps = 3 // which compile the graph and touch its memory
	for name := range strings.FieldsSeq(*worksFlag) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			var start time.Duration
			done := 0
			more := func() bool {
				if done == warmUps {
					start = processorTime()
				}
				done++
				if done <= warmUps || b.Loop() {
					return true
				}
				b.ReportMetric(float64(processorTime()-start)/float64(b.N), "cpu-ns/op")
				return false
			}
			if err := newWork(b, name).repeat(*threadsFlag, more); err != nil {
				b.Fatal(err)
			}
		})
	}
}
