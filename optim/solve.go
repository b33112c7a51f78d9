package optim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/saddle/saddle/optim/prox"
)

// Problem is 0 ∈ F(z) + A(z), with F a Go function.
type Problem[T float32 | float64] struct {
	// Field sets dst to F(z). It must not change or keep z.
	Field func(dst, z []T)
	// BatchField takes the place of Field for a method with WithFiniteSum. It sets dst to the mean of F(z) over some rows, which may repeat.
	BatchField func(dst, z []T, rows []int)
	Start      []T
	// Blocks divides z among players, in order. None means one player with no prox.
	Blocks []Block
}

// Block is one player's run of coordinates.
type Block struct {
	Size       int
	Prox       prox.Operator // nil means none
	StepFactor float64       // multiplies the player's step; 0 means 1
}

// Control says when Solve measures the residual, and when it ends.
type Control[T float32 | float64] struct {
	Iterations int     // at most; 0 means 100,000
	Tolerance  float64 // end at a tangent residual this small; 0 means never
	Every      int     // iterations between measurements; 0 means 100
	// Observe, if set, sees the start and every later measurement.
	Observe func(Result[T])
}

// Result is the state of a run at a measurement.
type Result[T float32 | float64] struct {
	Point        []T
	Residual     Residual
	Converged    bool // the residual is within the tolerance
	Iterations   int
	Calls        int // of Field by the method
	Measurements int // further calls of Field, for residuals
}

// The defaults of a Control.
const defaultIterations, defaultEvery = 100_000, 100

// Solve runs a method on a problem. With an error from ctx, ErrDiverged or ErrNoisy, it
// returns the last result that was finite.
func Solve[T float32 | float64](ctx context.Context, method Method, problem Problem[T], control Control[T]) (Result[T], error) {
	d, err := newDriver(method, problem)
	if err != nil {
		return Result[T]{}, err
	}
	if control.Iterations < 0 || control.Every < 0 || !(control.Tolerance >= 0) {
		return Result[T]{}, errors.New("the iterations, tolerance and interval must not be negative")
	}
	last, every := cmp.Or(control.Iterations, defaultIterations), cmp.Or(control.Every, defaultEvery)
	var result Result[T]
	for {
		measured, err := d.measure()
		if err != nil {
			return result, err
		}
		result = measured
		result.Converged = control.Tolerance > 0 && result.Residual.Tangent <= control.Tolerance
		if control.Observe != nil {
			control.Observe(result)
		}
		if result.Converged || result.Iterations == last {
			return result, nil
		}
		if err := d.iterate(ctx, min(every, last-result.Iterations)); err != nil {
			return result, err
		}
	}
}

// A driver makes the calls of a problem that a stepper asks for.
type driver[T float32 | float64] struct {
	problem         Problem[T]
	stepper         *stepper
	memory          *memoryOf[T]
	query, gradient []T // the memory of those two vectors
	measurements    int
}

func newDriver[T float32 | float64](method Method, problem Problem[T]) (*driver[T], error) {
	l, err := problem.layout()
	if err = cmp.Or(method.check(), err); err != nil {
		return nil, err
	}
	if method.isOnSum() != (problem.BatchField != nil) {
		return nil, errors.New("a problem's BatchField and a method's WithFiniteSum go together, and here only one is given")
	}
	mem := newMemory[T](l)
	d := &driver[T]{problem: problem, memory: mem, query: slices.Clone(problem.Start), gradient: make([]T, l.size)}
	mem.parts[Query], mem.parts[gradient] = mem.split(d.query), mem.split(d.gradient)
	if d.stepper, err = newStepper(method, l, mem); err != nil {
		return nil, err
	}
	d.stepper.begin()
	d.stepper.flush()
	return d, nil
}

// iterate goes on for so many iterations.
func (d *driver[T]) iterate(ctx context.Context, iterations int) error {
	s := d.stepper
	for end := s.budgetIterations() + iterations; s.budgetIterations() < end; {
		if err := ctx.Err(); err != nil {
			return err
		}
		if s.sampler != nil {
			d.problem.BatchField(d.gradient, d.query, s.nextRows())
		} else {
			d.problem.Field(d.gradient, d.query)
		}
		if err := s.advance(); err != nil {
			return err
		}
	}
	return nil
}

// measure returns the result so far, but for whether it has converged.
func (d *driver[T]) measure() (Result[T], error) {
	s := d.stepper
	answer := slices.Concat(d.memory.parts[s.reported()]...)
	residual, err := s.residual(d.fieldAt(answer), s.readAll(nil, s.reported()))
	return Result[T]{Point: answer, Residual: residual, Iterations: s.budgetIterations(), Calls: s.gradients(), Measurements: d.measurements}, err
}

// fieldAt returns the exact F(z), and counts its calls as measurements.
func (d *driver[T]) fieldAt(z []T) []float64 {
	s := d.stepper
	if s.sampler == nil {
		d.measurements++
		d.problem.Field(d.gradient, z)
		return s.readField(nil)
	}
	batch := make([]float64, len(z))
	field, _ := s.set.Sum.exactField(len(z), func(rows []int, _ float64) ([]float64, error) { // which cannot fail
		d.measurements++
		d.problem.BatchField(d.gradient, z, rows)
		return s.readField(batch), nil
	})
	return field
}

func (p Problem[T]) layout() (*layout, error) {
	if p.Field == nil && p.BatchField == nil || len(p.Start) == 0 {
		return nil, errors.New("a problem needs a field and a start")
	}
	blocks, l := p.Blocks, &layout{}
	if len(blocks) == 0 {
		blocks = []Block{{Size: len(p.Start)}}
	}
	for i, b := range blocks {
		if b.Size > len(p.Start)-l.size {
			return nil, fmt.Errorf("block %d ends beyond the start's %d coordinates", i+1, len(p.Start))
		}
		segment, err := l.addPlayer(role{sign: 1, factor: cmp.Or(b.StepFactor, 1)}, b.Size)
		if err == nil {
			err = l.addBlock(b.Prox, segment)
		}
		if err != nil {
			return nil, fmt.Errorf("block %d: %w", i+1, err)
		}
	}
	if l.size != len(p.Start) {
		return nil, fmt.Errorf("the blocks have %d coordinates, but the start has %d", l.size, len(p.Start))
	}
	return l, nil
}
