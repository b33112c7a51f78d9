// Package compiler turns a Gorgonia graph into a program that runs without
// allocating. Each pass has a file: lower, prune, fuse, pair, plan and emit.
package compiler

import (
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/internal/parallel"
	"github.com/saddle/saddle/internal/values"
)

// Program computes a list of nodes from the values bound to the graph's inputs.
type Program interface {
	Run() error
	// Output returns the i'th result. Each has memory of its own, which the next run rewrites.
	// The program keeps the value, so bind it to a node only through a values.Loan.
	Output(i int) gorgonia.Value
	// Stale reports whether a slice's range has moved, so that the graph must be compiled again.
	Stale() bool
}

// Options configures a program.
type Options struct {
	Threads      int  // at most; 0 means 1
	MovingSlices bool // run slices through their own Do, so that the program is never stale
}

// Compile returns a program for the outputs.
func Compile(outputs gorgonia.Nodes, o Options) (p Program, err error) {
	defer catch(&err)
	defer values.CatchUnsupported(&err)
	nodes, elements := values.Ancestry(outputs...), map[tensor.Dtype]int{}
	for _, n := range nodes {
		elements[n.Dtype()] += volume(n.Shape())
	}
	l := newLowering(tensor.Float64, o.MovingSlices)
	if elements[tensor.Float32] > elements[tensor.Float64] {
		l.dtype = tensor.Float32
	}
	for _, n := range nodes {
		l.views[n] = l.node(n)
	}
	var shapes []tensor.Shape
	for _, n := range outputs {
		l.output(l.views[n])
		shapes = append(shapes, n.Shape())
	}
	return l.link(shapes, max(o.Threads, 1)), nil
}

// catch is needed because Gorgonia builds some graphs whose shapes contradict each other.
func catch(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("malformed graph: %v", cause)
	}
}

// link runs the passes after lowering, for outputs of some shapes.
func (l *lowering) link(shapes []tensor.Shape, threads int) Program {
	l.prune()
	l.fuse()
	l.pair()
	l.prune()
	if l.dtype == tensor.Float32 {
		return newProgram[float32](l, shapes, threads)
	}
	return newProgram[float64](l, shapes, threads)
}

type program[T kernel.Float] struct {
	steps   []step
	arena   []T
	memory  [][]T            // by slot
	boxes   []gorgonia.Value // by slot: results of another dtype, and outputs
	outputs []*instruction
	ranges  []sliceRange
	scratch []*kernel.Scratch[T] // by thread
}

// A step calls prepare, if it has one, and then its tasks in any order.
type step struct {
	prepare func() error
	task    func(task, thread int)
	tasks   int
	shares  int
	cost    int // about the time of this many multiply-adds in a matrix product
}

// mostShares bounds how often threads meet in a step.
const mostShares = 16

// Run runs a share of the tasks.
func (s *step) Run(share, thread int) {
	for task := share * s.tasks / s.shares; task < (share+1)*s.tasks/s.shares; task++ {
		s.task(task, thread)
	}
}

// worthWaking is the cost, some 10 µs, from which a second thread pays. Once it is
// awake, smaller steps are shared too, which keeps each thread to its own data.
const worthWaking, worthSharing = 1 << 20, 1 << 17

func newProgram[T kernel.Float](u *lowering, shapes []tensor.Shape, threads int) *program[T] {
	arena := kernel.Aligned[T](u.plan() + kernel.Overread)
	p := &program[T]{
		memory: make([][]T, len(u.code)), boxes: make([]gorgonia.Value, len(u.code)),
		arena: arena, outputs: u.outputs, ranges: u.ranges,
	}
	for range threads {
		p.scratch = append(p.scratch, kernel.NewScratch[T]())
	}
	var work []step // comes after all loads, since an input may be a result of the last run
	for slot, in := range u.code {
		if in.computed() {
			p.memory[slot] = arena[in.offset:][:in.size:in.size]
		}
		switch in.kind {
		case constant:
			p.memory[slot] = []T{T(in.value)}
		case input:
			p.steps = append(p.steps, p.load(in))
		default:
			work = append(work, p.emit(in)...)
		}
	}
	awake := slices.ContainsFunc(work, func(s step) bool { return s.tasks > 1 && s.cost > worthWaking })
	for _, s := range work {
		if awake && threads > 1 && s.cost > worthSharing {
			s.shares = min(s.tasks, mostShares*threads)
		}
		p.steps = append(p.steps, s)
	}
	for i, in := range u.outputs {
		if !in.boxed {
			// The tensor is kept out of the pool, which hands one out twice after a tape machine's results are unbound.
			p.boxes[in.slot] = new(values.Loan).Of(values.Wrap(p.memory[in.slot], shapes[i]))
		}
	}
	return p
}

func (p *program[T]) Run() error {
	for i := range p.steps {
		s := &p.steps[i]
		if s.prepare != nil {
			if err := s.prepare(); err != nil {
				return err
			}
		}
		if s.shares > 1 {
			parallel.Do(s, s.shares, len(p.scratch))
			continue
		}
		for task := range s.tasks {
			s.task(task, 0)
		}
	}
	return nil
}

func (p *program[T]) Output(i int) gorgonia.Value { return p.boxes[p.outputs[i].slot] }

func (p *program[T]) Stale() bool {
	return slices.ContainsFunc(p.ranges, func(r sliceRange) bool { return r != rangeOf(r.op) })
}
