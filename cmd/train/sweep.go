package main

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/compare"
)

// newSweep turns the settings of a comparison into a sweep, and makes its folder if none is named.
func newSweep(s *sources) (sweep compare.Sweep, err error) {
	s.addSweepDefaults()
	v := s.resolve("")
	if err := s.check(optsFlag.of(v)...); err != nil {
		return sweep, err
	}
	if etasFlag.in(s.flags) && (gridFlag.in(s.flags) || etaFlag.in(s.flags)) {
		return sweep, errors.New("-etas lists every step size to try, so it cannot be combined with -grid or -eta")
	}
	all, err := s.resolveMethods(optsFlag.of(v))
	if err != nil {
		return sweep, err
	}
	common := scheduleOf(all[0])
	sweep = compare.Sweep{
		Calls: common.calls, Passes: common.passes, Every: common.every, Stretch: common.stretch,
		Seed: seed(v), Seeds: seedsFlag.of(v), TuningSeeds: tuningSeedsFlag.of(v),
		Grid: gridFlag.of(v), EveryStep: everyEtaFlag.of(v), Jobs: jobsFlag.of(v), Title: title(v),
	}
	if sweep.Problems, err = suiteProblems(v); err != nil {
		return sweep, err
	}
	entries, names := s.underEstimators(all)
	for i, v := range entries {
		sweep.Entries = append(sweep.Entries, newEntry(names[i], v, s.problem, &sweep))
	}

	array, err := takeShare(&sweep, v)
	if err != nil {
		return sweep, err
	}
	sweep.Dir, err = outFolder(v, "compare")
	sweep.Config = array + sweepConfig(each(all, func(v values) values { return storedIn(sweep.Dir, v) }))
	sweep.CheckConfig = func(stored string) error { return checkSame(stored, all) }
	sweep.Command = "train compare -config config.yaml"
	if sweep.EveryStep {
		sweep.Command += " -every-eta"
	}
	return sweep, err
}

// resolveMethods returns the settings of each method of a sweep, with a -tol of auto settled. They have one schedule.
func (s *sources) resolveMethods(opts []string) (all []values, err error) {
	all = each(opts, s.resolve)
	for i := range all {
		if outsideSuite(all[i]) {
			if _, all[i], err = s.problem.build(all[i]); err != nil {
				return nil, err
			}
		}
		if scheduleOf(all[i]) != scheduleOf(all[0]) {
			return nil, fmt.Errorf("%s and %s differ in their budget or in the length of an epoch, so the comparison would not be fair", opts[i], opts[0])
		}
	}
	return all, nil
}

// A schedule is a method's budget in a sweep, and when it is measured.
type schedule struct {
	calls, every, stretch int
	passes                float64
}

func scheduleOf(v values) schedule {
	const mostCalls = min(1e15, math.MaxInt) // so that the product of epochs and steps is exact, and fits an int
	s := schedule{calls: callsFlag.of(v), passes: passesFlag.of(v), every: stepsFlag.of(v), stretch: stretchFlag.of(v)}
	switch epochs := float64(epochsFlag.of(v)); {
	case epochsFlag.in(v) && stepsFlag.in(v):
		s.calls = int(min(epochs*float64(s.every), mostCalls))
	case epochsFlag.in(v): // an epoch is a pass
		s.passes = epochs
	}
	return s
}

func newEntry(name string, v values, p problem, sweep *compare.Sweep) compare.Entry {
	entry := compare.Entry{
		Name: name, Method: newMethod(v), Steps: etasFlag.of(v), Tolerance: tolFlag.of(v).number,
		Options: func(t compare.Trial) train.Options {
			return trainOptions(trialSettings(v, t), filepath.Join(sweep.Dir, t.Dir))
		},
	}
	if outsideSuite(v) {
		entry.Game = func(seed uint64) (*models.Game, error) {
			game, _, err := p.build(v.with(seedFlag.is(int(seed))))
			return game, err
		}
	}
	return entry
}

// trialSettings returns the settings with which one run of a sweep repeats alone, given those of its method.
func trialSettings(v values, t compare.Trial) values {
	run := v.with(seedFlag.is(int(t.Seed)), etaTimesFlag.is(t.Multiple), callsFlag.is(t.Calls), stepsFlag.is(t.EpochSteps))
	delete(run, epochsFlag.setting)
	delete(run, passesFlag.setting)
	if t.Step > 0 {
		run = run.with(etaFlag.is(either[float64]{number: t.Step}))
	}
	if t.Problem != "" {
		run = run.with(problemFlag.is([]string{t.Problem}))
	}
	return run
}

// sweepDefaults measure often enough to tell methods apart, and leave them to finish on their own.
func sweepDefaults(v values) values {
	defaults, m := finishFlag.is(false), modelOf(v)
	if summed(v) {
		defaults = defaults.with(passesFlag.is(200))
	} else if !sampled(v) {
		defaults = defaults.with(callsFlag.is(60_000), stepsFlag.is(20))
	}
	if m.sweep != nil {
		return defaults.with(m.sweep(v))
	}
	return defaults
}

// defaultStretch keeps the metrics of long runs small. An epoch that it has lengthened is at most 4% of the run so far.
const defaultStretch = 50

// stretchDefault lengthens a sweep's epochs on exact gradients, unless their length or stretch is given.
func stretchDefault(s *sources) values {
	v := s.resolve("")
	lengthGiven := slices.ContainsFunc(optsFlag.of(v), func(opt string) bool {
		given := s.flags.with(slices.Concat(s.preset.layers(opt), s.file.layers(opt))...)
		return stepsFlag.in(given) || epochsFlag.in(given)
	})
	if lengthGiven || stretchFlag.in(v) || sampled(v) || summed(v) {
		return nil
	}
	return stretchFlag.is(defaultStretch)
}

// addSweepDefaults puts a comparison's defaults over those of the model's preset.
func (s *sources) addSweepDefaults() {
	s.sweep = sweepDefaults(s.resolve(""))
	s.sweep = s.sweep.with(stretchDefault(s))
}
