package parallel

import (
	"fmt"
	"sync/atomic"
	"testing"
	"time"
)

type tally struct {
	runs    []int
	inUse   [4]atomic.Bool
	clashes atomic.Int64
}

func (j *tally) Run(task, thread int) {
	if j.inUse[thread].Swap(true) {
		j.clashes.Add(1)
	}
	j.runs[task]++
	j.inUse[thread].Store(false)
}

func TestEveryTaskRunsOnce(t *testing.T) {
	for _, threads := range []int{1, 2, 2, 3, 4} {
		t.Run(fmt.Sprint(threads, " threads"), func(t *testing.T) {
			t.Parallel() // so that callers compete for the idle pools
			for round := range 500 {
				if round%100 == 0 {
					time.Sleep(2 * patience) // let the helpers end
				}
				job := &tally{runs: make([]int, round)}
				Do(job, round, threads)
				for task, runs := range job.runs {
					if runs != 1 || job.clashes.Load() > 0 {
						t.Fatalf("%d threads: task %d ran %d times, with %d clashes", threads, task, runs, job.clashes.Load())
					}
				}
			}
		})
	}
}
