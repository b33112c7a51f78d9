package compare

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/internal/sketch"
)

// probeVersion must rise whenever the library's own part in a probe changes, as with a new step size
// controller. Probes of different versions are not compared, so stored sweeps can still be completed.
const probeVersion = 1

// A probe is some numbers that a game or a method computes, by which it is recognised on any processor.
type probe struct {
	Version   int                  `json:"version"`
	Revision  int                  `json:"revision,omitzero"` // of a game
	Tolerance float64              `json:"tolerance"`         // relative
	Exact     map[string][]float64 `json:"exact,omitempty"`   // in any units
	Rough     map[string][]float64 `json:"rough,omitempty"`   // may be nothing but rounding, so they count from 1
	Path      []float64            `json:"path,omitempty"`    // of a method, as far as rounding does not sway it
}

func newProbe() probe {
	return probe{Version: probeVersion, Tolerance: sketch.DoubleTolerance, Exact: map[string][]float64{}, Rough: map[string][]float64{}}
}

// note adds numbers to a series. JSON has only finite ones.
func note(series map[string][]float64, name string, numbers ...float64) {
	for _, x := range numbers {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			x = 0
		}
		series[name] = append(series[name], x)
	}
}

// differences names the series in which two probes disagree.
func (p probe) differences(q probe) []string {
	if p.Version != q.Version || p.Revision != q.Revision {
		return nil
	}
	tolerance := min(p.Tolerance, q.Tolerance)
	names := slices.Concat(disagreeing(p.Exact, q.Exact, tolerance, 0), disagreeing(p.Rough, q.Rough, tolerance, 1))
	const slack = 2 // where a path is cut may itself depend on rounding
	common, longer := min(len(p.Path), len(q.Path)), max(len(p.Path), len(q.Path))
	if longer-common > slack || !floats.EqualApprox(p.Path[:common], q.Path[:common], tolerance) {
		names = append(names, "iterates")
	}
	return names
}

func disagreeing(a, b map[string][]float64, tolerance, unit float64) (names []string) {
	const cancelled = 1e-3 // a number this far below the largest of its series may have lost its digits
	both := map[string][]float64{}
	maps.Copy(both, a)
	maps.Copy(both, b)
	for _, name := range slices.Sorted(maps.Keys(both)) {
		least := max(unit, cancelled*floats.Norm(both[name], math.Inf(1)))
		agree := func(x, y float64) bool { return math.Abs(x-y) <= tolerance*max(math.Abs(x), math.Abs(y), least) }
		if !slices.EqualFunc(a[name], b[name], agree) {
			names = append(names, name)
		}
	}
	return names
}

// probeGame takes one plain gradient step from the start, and one from each of two points around it.
// A longer path would magnify the last digits, in which processors differ.
func probeGame(game *models.Game, seed uint64) probe {
	p := newProbe()
	p.Revision = game.Revision
	note(p.Exact, "tolerance", game.Tolerance)
	note(p.Exact, "Lipschitz constant", game.Theory.Lipschitz)
	note(p.Exact, "ρ", game.Theory.Rho)

	var params gorgonia.Nodes
	for _, player := range game.Players {
		params = append(params, player.Params...)
	}
	if params[0].Dtype() == gorgonia.Float32 {
		p.Tolerance = sketch.SingleTolerance
	}
	var starts [][]float64
	for _, param := range params {
		starts = append(starts, values.Floats(param.Value()))
	}
	moveTo := func(radius float64) (length float64) {
		for i, start := range starts {
			z := displaced(start, radius, uint64(i+1))
			values.Write(params[i].Value(), z)
			length = math.Hypot(length, floats.Norm(z, 2))
		}
		return length
	}
	defer moveTo(0)

	const (
		stableStep = 0.5 // ηL
		shortMove  = 0.1 // of the point's length, where L is not known
	)
	step := 0.0
	if game.Theory.Lipschitz > 0 {
		step = stableStep / game.Theory.Lipschitz
	}
	bare := &models.Game{Players: game.Players, Draw: game.Draw, DrawEvenly: game.DrawEvenly, Sum: game.Sum}
	for _, radius := range []float64{3, 0.3, 0} { // the farthest sets the step size, since the field at the start may be mere rounding
		length, moved := moveTo(radius), false
		method := optim.GDA(optim.WithStep(1), optim.WithSchedule(func(int) float64 { return step }), optim.WithEstimator(optim.Minibatch))
		options := train.Options{Epochs: 1, Steps: 1, Seed: seed, MeasureBatches: 1, Threads: 1}
		options.OnEpoch = func(e train.Epoch) {
			if step == 0 && e.Residual.Field > 0 {
				step = shortMove * length / e.Residual.Field
			}
			note(p.Exact, "gradients", e.Residual.Field)
			note(p.Rough, "losses", e.Losses...)
			moved = e.Epoch > 0
		}
		_, _ = train.Run(context.Background(), bare, method, options) // a point where the game fails adds fewer numbers, which is as telling
		if moved {
			p.noteIterate(game)
		}
	}
	return p
}

// displaced moves each entry by up to a multiple of the entries' typical size.
func displaced(z []float64, radius float64, seed uint64) []float64 {
	typical := floats.Norm(z, 2) / math.Sqrt(float64(len(z)))
	if typical == 0 {
		typical = 1
	}
	return floats.AddScaledTo(make([]float64, len(z)), z, radius*typical, sketch.Scatter(len(z), seed))
}

// noteIterate adds where a step has led, and the scores there. The point has been through the proxes, so it is feasible.
func (p probe) noteIterate(game *models.Game) {
	for i, player := range game.Players {
		var z []float64
		for _, param := range player.Params {
			z = append(z, values.Floats(param.Value())...)
		}
		note(p.Exact, fmt.Sprint("step of player ", i+1), sketch.Of(z), floats.Norm(z, 2))
	}
	if game.Scores == nil {
		return
	}
	scores, _ := game.Scores() // a run reports the error
	for _, s := range scores {
		note(p.Rough, fmt.Sprintf("score %+q", s.Name), s.Value)
	}
}

// probeMethod follows a method on a small fixed problem, for a budget of calls. A built-in
// rule without a schedule needs no probe, since its name and its settings say all.
func probeMethod(method optim.Method, calls int) probe {
	const mostCalls, nudge = 100_000, 1e-13
	p := newProbe()
	builtIn, err := optim.ByName(method.Traits().Name)
	if err == nil && builtIn.Traits() == method.Traits() && !method.Settings().Scheduled {
		return p
	}
	iterations := max(method.Traits().Iterations(min(calls, mostCalls)), 1)
	path, twin := referencePath(method, iterations, 0), referencePath(method, iterations, nudge)
	// The path counts for as long as a nudge of a thousand roundings stays far within the tolerance.
	sound := 0
	for sound < min(len(path), len(twin)) && math.Abs(path[sound]-twin[sound]) <= p.Tolerance/100*max(math.Abs(path[sound]), 1) {
		sound++
	}
	p.Path = path[:sound]
	return p
}

// referencePath returns sketches of the iterates after 1, 2, 4, 8 and so on iterations, and after the last. The problem is monotone, with
// L near 1. Some of its coordinates move so slowly that a late change in a schedule still shows.
func referencePath(method optim.Method, iterations int, nudge float64) (path []float64) {
	const half, step = 20, 0.02
	problem := optim.Problem[float64]{Start: sketch.Scatter(2*half, 1), Blocks: []optim.Block{{Size: half}, {Size: half}}}
	floats.AddScaled(problem.Start, nudge, sketch.Scatter(2*half, 2))
	problem.Field = func(dst, z []float64) {
		rate := 1.0
		for i := range half {
			x, y := z[i], z[half+i]
			dst[i], dst[half+i] = rate*(y+0.3*x+0.1*x/(1+math.Abs(x))), rate*(0.2*y-x)
			rate *= 0.6
		}
	}
	if method.Traits().Prox {
		problem.Blocks[1].Prox = prox.Box(-0.8, 0.9)
	}
	const every = 16 // measuring is dearer than a step, so a run of its own gives the first iterates
	method = method.With(optim.WithStep(step))
	for _, control := range []optim.Control[float64]{{Iterations: min(every/2, iterations), Every: 1}, {Iterations: iterations, Every: every}} {
		control.Observe = func(r optim.Result[float64]) {
			if powerOfTwo := r.Iterations&(r.Iterations-1) == 0; r.Iterations > 0 && powerOfTwo || r.Iterations == iterations {
				path = append(path, sketch.Of(r.Point))
			}
		}
		_, _ = optim.Solve(context.Background(), method, problem, control) // an error only ends the path
	}
	return path
}
