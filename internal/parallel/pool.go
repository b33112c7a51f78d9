// Package parallel shares short jobs among threads, without allocating.
package parallel

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// A Job has numbered tasks that may run at once. No two running tasks have the
// same thread number.
type Job interface {
	Run(task, thread int)
}

const (
	// A helper spins this long for the next job before it ends, since waking a
	// thread takes as long as many jobs do.
	patience = 500 * time.Microsecond
	// After waiting for a helper that has lost its core, the caller works alone
	// this many times as long, which bounds the loss on a busy machine.
	penalty = 10
)

// Do runs a job's tasks on so many threads, the caller's included, and returns when all are done.
func Do(job Job, tasks, threads int) {
	p := borrow(threads)
	p.do(job, tasks)
	idle.Lock()
	idle.pools = append(idle.pools, p)
	idle.Unlock()
}

// idle has the pools that are between jobs, the latest last. A machine and a solver
// that take turns so get the same helpers, which would otherwise compete for the cores.
var idle struct {
	sync.Mutex
	pools []*pool
}

func borrow(threads int) *pool {
	idle.Lock()
	defer idle.Unlock()
	for i, p := range slices.Backward(idle.pools) {
		if len(p.helpers) == threads-1 {
			idle.pools = slices.Delete(idle.pools, i, i+1)
			return p
		}
	}
	return newPool(threads)
}

// A pool runs one job at a time on the calling goroutine and its helpers.
// Idle helpers end by themselves, so a pool needs no closing.
type pool struct {
	helpers    []helper
	aloneUntil time.Time
	job        Job
	unclaimed  atomic.Uint64 // a range of tasks: the first in the high half, the end in the low half
	unfinished atomic.Int64
}

type helper struct {
	alive atomic.Bool
	start func()
}

func newPool(threads int) *pool {
	p := &pool{helpers: make([]helper, threads-1)}
	for i := range p.helpers {
		p.helpers[i].start = func() { p.help(i + 1) }
	}
	return p
}

func (p *pool) do(job Job, tasks int) {
	begin := time.Now()
	if len(p.helpers) == 0 || begin.Before(p.aloneUntil) {
		for task := range tasks {
			job.Run(task, 0)
		}
		return
	}
	p.job = job
	p.unfinished.Store(int64(tasks))
	p.unclaimed.Store(uint64(tasks))
	for i := range min(len(p.helpers), tasks-1) {
		if h := &p.helpers[i]; !h.alive.Load() && !h.alive.Swap(true) {
			go h.start()
		}
	}
	ran := p.work(0)
	worked := time.Since(begin)
	for spins := 1; p.unfinished.Load() > 0; spins++ {
		if spins%4096 == 0 {
			runtime.Gosched()
		}
	}
	p.job = nil // so that an idle pool keeps no memory alive
	usual := worked/time.Duration(max(ran, 1)) + patience
	if waited := time.Since(begin) - worked; waited > 2*usual {
		p.aloneUntil = time.Now().Add(penalty * waited)
	}
}

func (p *pool) help(thread int) {
	for busy := time.Now(); time.Since(busy) < patience; {
		if p.work(thread) > 0 {
			busy = time.Now()
		}
	}
	p.helpers[thread-1].alive.Store(false)
}

// work runs tasks until none is unclaimed. The caller claims from the front and
// helpers from the back, so that a core tends to meet the data it last wrote.
func (p *pool) work(thread int) (ran int) {
	for {
		span := p.unclaimed.Load()
		first, end := int(span>>32), int(uint32(span))
		if first == end {
			return ran
		}
		task, rest := first, span+1<<32
		if thread > 0 {
			task, rest = end-1, span-1
		}
		if p.unclaimed.CompareAndSwap(span, rest) {
			p.job.Run(task, thread)
			p.unfinished.Add(-1)
			ran++
		}
	}
}
