package compare

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddle/saddle/internal/files"
	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/internal/report"
)

// This file finds the runs that were resumed on their own with another budget or tolerance, and so are no longer the sweep's.

// checkUnamended fails if any of some trials is such a run.
func (s *sweeper) checkUnamended(trials []Trial) error {
	var found []string
	for _, t := range trials {
		if change := s.contests[t.problem].amendment(t); change != "" {
			found = append(found, fmt.Sprintf("%s was resumed with %s", filepath.Join(s.Dir, t.Dir), change))
		}
	}
	if found == nil {
		return nil
	}
	return fmt.Errorf("the comparison would not be fair, since %s; move each such folder out of %s, or delete it, and the comparison will do that run again",
		strings.Join(found, ", and "), s.Dir)
}

// amendment says what a trial was resumed with, or nothing. The command notes that in the
// run's config. What a program or an earlier version changed shows only in how the run ended.
func (c *contest) amendment(t Trial) string {
	config, _ := os.ReadFile(filepath.Join(c.Dir, t.Dir, "config.yaml")) // a run need not have one
	if _, rest, found := strings.Cut(string(config), files.Amended); found {
		flags, _, _ := strings.Cut(rest, "\n")
		return flags
	}
	o, err := c.read(t)
	switch {
	case err != nil:
		return ""
	case c.overspent(o):
		return "a larger budget"
	case c.underspent(o):
		return "a smaller budget"
	case c.ignoredTolerance(o):
		return "another tolerance"
	}
	return ""
}

// overspent goes by iterations, since versions differ in the calls that choose a step size.
func (c *contest) overspent(o Outcome) bool {
	return o.Numbers["steps"]*float64(c.iterationCalls[o.entry]) > float64(c.budget(o.entry).calls)
}

// underspent reports whether a run finished with calls to spare. An exact finish may, and so may a finite sum that has no room for a full pass.
func (c *contest) underspent(o Outcome) bool {
	const spareIterations = 2 // one that did not fit, and one for the call that some methods begin with
	_, triedToFinish := o.Numbers["pivots"]
	_, isSum := o.Numbers["passes"]
	spare := float64(c.budget(o.entry).calls) - o.Numbers["calls"]
	return o.Status == train.Finished && !triedToFinish && !isSum && spare > float64(spareIterations*c.iterationCalls[o.entry])
}

// ignoredTolerance reports whether a run converged short of its entry's tolerance, or went on past it. It can tell only where the residual alone decides.
func (c *contest) ignoredTolerance(o Outcome) bool {
	tolerance := c.Entries[o.entry].Tolerance
	if o.sampled || c.hasOwnTest || c.isSuite() && tolerance == 0 {
		return false
	}
	meets := func(residual float64) bool { return tolerance > 0 && residual <= tolerance }
	if o.Status == train.Converged && !meets(o.Numbers["residual"]) {
		return true
	}
	metrics, err := report.ReadMetrics(filepath.Join(c.Dir, o.Dir))
	residuals := metrics["residual"]
	return err == nil && len(residuals) > 0 && slices.ContainsFunc(residuals[:len(residuals)-1], meets)
}
