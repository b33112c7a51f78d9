package parallel

import (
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
	for threads := 1; threads <= 4; threads++ {
		pool := New(threads)
		for round := range 500 {
			if round%100 == 0 {
				time.Sleep(2 * patience) // let the helpers end
			}
			job := &tally{runs: make([]int, round)}
			pool.Do(job, round)
			for task, runs := range job.runs {
				if runs != 1 || job.clashes.Load() > 0 {
					t.Fatalf("%d threads: task %d ran %d times, with %d clashes", threads, task, runs, job.clashes.Load())
				}
			}
		}
	}
}
