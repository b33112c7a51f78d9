package compare

import (
	"cmp"
	"errors"
	"slices"
	"strconv"

	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train/internal/fit"
	"github.com/saddle/saddle/train/internal/report"
)

// A budget is a run's calls, and when it is measured.
type budget struct{ calls, every, stretch int }

const defaultPasses, mostPasses = 200, 1e9

// countsPasses reports whether every entry's game is a finite sum, so that calls on unequal batches can be compared.
func (c *contest) countsPasses() bool { return !slices.Contains(c.sums, optim.FiniteSum{}) }

// countsPasses reports whether all the sweep's problems do.
func (s *sweeper) countsPasses() bool {
	return !slices.ContainsFunc(s.contests, func(c *contest) bool { return !c.countsPasses() })
}

// checkUnits refuses a sweep whose costs could not be added up.
func (s *sweeper) checkUnits() error {
	switch {
	case s.countsPasses():
		return nil
	case s.Passes > 0:
		return errors.New("a budget of passes needs every game to be a finite sum")
	case slices.ContainsFunc(s.contests, (*contest).countsPasses):
		return errors.New("a suite counts either passes or calls, so all of its problems must be finite sums, or none")
	}
	return nil
}

// unit returns the key of a summary by which costs are compared, and its name for people.
func (c *contest) unit() (key, label string) {
	if c.countsPasses() {
		return "passes", report.PassesLabel
	}
	return "calls", report.CallsLabel
}

// limit returns each run's budget in that unit.
func (c *contest) limit() float64 {
	switch {
	case !c.countsPasses():
		return float64(c.Calls)
	case c.asked.calls > 0:
		return c.sums[0].Passes(c.asked.calls)
	}
	return cmp.Or(c.Passes, defaultPasses)
}

// limitText is limit with its unit.
func (c *contest) limitText() string {
	switch {
	case c.limit() == 1 && c.countsPasses():
		return "1 pass over the data"
	case c.limit() == 1:
		return "1 call (gradient evaluation)"
	}
	_, label := c.unit()
	return strconv.FormatFloat(c.limit(), 'f', -1, 64) + " " + label
}

// budget returns that of an entry's runs.
func (c *contest) budget(entry int) budget {
	if !c.countsPasses() {
		return budget{c.Calls, c.Every, c.Stretch}
	}
	interval := 1.0
	if c.asked.every > 0 {
		interval = c.sums[0].Passes(c.asked.every)
	}
	return budget{fit.Calls(c.sums[entry], c.limit()), fit.Calls(c.sums[entry], interval), c.asked.stretch}
}
