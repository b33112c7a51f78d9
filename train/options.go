package train

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train/internal/fit"
)

// Options configures a run. The zero value trains for 100 epochs of 100
// iterations, in silence, and writes no file.
type Options struct {
	Epochs int // default 100
	Steps  int // iterations an epoch; default 100, or on a finite sum those of a pass, if that is more
	// Stretch, if positive, makes epochs longer by Steps iterations after every so many of them. A long
	// run is then measured finely at first, and has few rows of metrics. Its budget stays the same.
	Stretch int
	// Calls is a budget of evaluations of F, in place of Epochs. It includes those
	// spent on choosing the step, and is never exceeded by an iteration.
	Calls int
	// Passes is the same budget for a finite sum, in passes over its rows.
	Passes float64
	// Tolerance ends the run at the first epoch with a residual this small, which on
	// sampled gradients is the upper end of its interval. 0 means never. If it is the
	// game's own Tolerance, and the game has a Solved function, that decides.
	Tolerance float64
	// Decay is the last share of the run, over which the step size falls linearly to 0.
	// It multiplies any schedule that the method has.
	Decay float64
	// Finish lets a game that has an exact finish try it after 20 iterations, and
	// again ever later while it fails. The method then goes on from the solution.
	Finish bool
	// ColdStart turns off the warm start of a game that has one, so that the method does all the work.
	ColdStart bool

	Seed uint64 // of the minibatches
	// SameBatch gives both calls of a two-call method one minibatch, not one each.
	SameBatch bool
	// MeasureBatches is the number of fixed minibatches that the residual is
	// measured on. They come from a stream of their own. By default a tenth as many
	// as the run has calls are shared among its epochs, and as many again go to the last.
	// With dropout or a random node, a residual that shows no noise or meets the tolerance is measured again on at least 100.
	MeasureBatches int
	// GapRadius, if positive, adds the bound on the gap restricted to this radius to the metrics.
	GapRadius float64

	Tape    bool // use Gorgonia's tape machine in place of package machine; either runs only what the losses and gradients need
	Threads int  // default GOMAXPROCS; results do not depend on it

	Logger   logrus.FieldLogger // gets a line an epoch
	Progress io.Writer          // shows a progress bar, if it is a terminal
	// OnEpoch is called after every epoch, from epoch 0, while the parameters hold the iterate that was measured.
	// It may run a machine on the graph. What it writes to the parameters at epoch 0 becomes the start, and a later write is an error.
	OnEpoch func(Epoch)

	// Dir is the run's folder, which must be new or empty unless Resume is set.
	Dir string
	// Resume goes on from the checkpoint in Dir, with the same game and method. A game whose
	// gradients or proxes have been edited since is refused, unless it has a new Revision.
	// In a game with Draw, an edit of the inputs' values shows only in its Fingerprint.
	// A larger budget extends a finished run. A run that never began starts.
	Resume bool
	// Lean leaves out the files that follow from the rest: the report, the pictures, the exported model
	// and the TensorBoard events. Resuming without it writes them, and from then on the folder keeps them.
	Lean bool
	// CheckpointEvery is the time between checkpoints; default 30 s.
	CheckpointEvery time.Duration
	// Config is kept as config.yaml and in the checkpoint, and shown in the report
	// with Command, which should repeat the run.
	Config, Command string
	// Title names the model and the data in the report.
	Title string
}

// epochSteps returns the iterations of an epoch, counted from 1.
func (o *Options) epochSteps(epoch int) int {
	if o.Stretch == 0 {
		return o.Steps
	}
	return o.Steps * (1 + (epoch-1)/o.Stretch)
}

// maxCount keeps products of counts within an int64.
const maxCount = 1 << 40

// fitToSum turns a budget of passes into calls, and lets an epoch cost no less than its measuring, which is a pass.
func (o *Options) fitToSum(game *models.Game, method optim.Method) error {
	switch {
	case game.Sum == nil && o.Passes != 0:
		return errors.New("a budget of passes needs a game that is a finite sum")
	case game.Sum == nil:
		return nil
	case o.Passes != 0 && (o.Epochs != 0 || o.Calls != 0):
		return errors.New("give only one budget: epochs, calls or passes")
	}
	sum := fit.SumOf(game, o.Seed)
	o.Steps = cmp.Or(o.Steps, max(fit.Calls(sum, 1)/max(method.Traits().Calls, 1), defaultSteps))
	if o.Passes == 0 {
		return nil
	}
	if !(o.Passes > 0 && o.Passes <= sum.Passes(maxCount)) {
		return fmt.Errorf("passes must be positive and at most %.3g, not %v", sum.Passes(maxCount), o.Passes)
	}
	o.Calls = fit.Calls(sum, o.Passes)
	return nil
}

const defaultSteps = 100

func (o *Options) fillDefaults() error {
	if o.Epochs != 0 && o.Calls != 0 {
		return errors.New("give a number of epochs or of calls, not both")
	}
	o.Epochs, o.Steps = cmp.Or(o.Epochs, 100), cmp.Or(o.Steps, defaultSteps)
	o.Threads, o.CheckpointEvery = cmp.Or(o.Threads, runtime.GOMAXPROCS(0)), cmp.Or(o.CheckpointEvery, 30*time.Second)
	if o.Logger == nil {
		o.Logger = &logrus.Logger{Out: io.Discard, Level: logrus.PanicLevel}
	}
	for _, limit := range []struct {
		name        string
		value, most float64
	}{
		{"epochs", float64(o.Epochs), maxCount}, {"steps", float64(o.Steps), maxCount}, {"calls", float64(o.Calls), maxCount},
		{"the stretch", float64(o.Stretch), maxCount},
		{"epochs times steps", float64(o.Epochs) * float64(o.Steps), min(1<<60, math.MaxInt)},
		{"the tolerance", o.Tolerance, 1e300}, {"the decay", o.Decay, 1}, {"the gap radius", o.GapRadius, 1e150},
		{"the batches to measure on", float64(o.MeasureBatches), 1e6}, {"threads", float64(o.Threads), 1e6},
	} {
		if !(limit.value >= 0 && limit.value <= limit.most) {
			return fmt.Errorf("%s must be from 0 to %g, not %v", limit.name, limit.most, limit.value)
		}
	}
	if o.Resume && o.Dir == "" {
		return errors.New("a run cannot resume without its folder")
	}
	return nil
}
