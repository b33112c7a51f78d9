package main

import "github.com/saddle/saddle/optim"

// The values of -estimator.
const svrg, minibatch, fullBatch = "svrg", "minibatch", "full"

var (
	estimators    = map[string]optim.Estimator{svrg: optim.VarianceReduced, minibatch: optim.Minibatch, fullBatch: optim.FullBatch}
	estimatorName = choice("estimator", svrg, minibatch, fullBatch)
	passCount     = numeric[float64]("a number above 0 and at most 1e12", func(x float64) bool { return x > 0 && x <= 1e12 })

	estimatorFlag = define("estimator", "HOW", estimatorName, "svrg for variance reduction, minibatch to turn it off, or full for a pass over all rows at every step").
			extra(minibatch).or(svrg).only("finite sums on minibatches: bilinear-sum, and auc with -batch", summed)
	estimatorsFlag = define("estimators", "A,B", listOf(estimatorName, 0), "compare every method under each of these; beside others, full is run for the first method only").
			otherwise("only -estimator").only(estimatorFlag.purpose, summed)
	passesFlag = define("passes", "N", passCount, "a budget of passes over the rows, in place of -epochs or -calls").only(estimatorFlag.purpose, summed)
)

// summed reports whether the problem is a finite sum that is trained on batches of its rows.
func summed(v values) bool { return modelOf(v).summed != nil && modelOf(v).summed(v) }

// noisy reports whether the method gets gradients whose noise never fades.
func noisy(v values) bool { return sampled(v) || summed(v) && estimatorFlag.of(v) == minibatch }

func noisyTwoCalls(v values) bool { return noisy(v) && twoCalls(v) }

// sumDefaults adapts the defaults for exact gradients to a finite sum. An epoch is then a pass.
func sumDefaults(v values) values {
	if !summed(v) {
		return nil
	}
	defaults := passesFlag.is(5000).with(values{stepsFlag.setting: nil})
	if suiteFlag.in(v) {
		defaults = defaults.with(tolerance(stochasticTolerance))
	}
	if noisy(v) {
		return defaults.with(minibatchDefaults, passesFlag.is(100))
	}
	return defaults
}

// minibatchDefaults are for a finite sum with no variance reduction, where only an average of the iterates beats the noise.
var minibatchDefaults = values{}.with(
	etaFlag.is(either[float64]{number: 0.03}),
	adaptFlag.is(false),
	balanceFlag.is(false),
	scaleFlag.is("rms"),
	restartFlag.is(either[int]{number: 20}),
	averageFlag.is(either[float64]{word: "uniform"}),
)

// underEstimators returns the settings and the name of each entry of a sweep, given each method's settings.
func (s *sources) underEstimators(all []values) (entries []values, names []string) {
	chosen := estimatorsFlag.of(all[0])
	if chosen == nil {
		return all, each(all, optFlag.of)
	}
	for _, estimator := range chosen {
		for i, v := range all {
			if estimator == fullBatch && i > 0 && len(chosen) > 1 {
				continue
			}
			name := optFlag.of(v)
			if estimator != svrg {
				name += " " + estimator
			}
			entries = append(entries, s.underEstimator(v, estimator))
			names = append(names, name)
		}
	}
	return entries, names
}

// underEstimator changes the estimator of a method's settings. Those that were chosen for variance reduction cannot serve on plain minibatches.
func (s *sources) underEstimator(v values, estimator string) values {
	changes := estimatorFlag.is(estimator)
	if estimator == minibatch {
		changes = changes.with(minibatchDefaults)
		if etaFlag.of(v).number > 0 {
			delete(changes, etaFlag.setting)
		}
		if !traits(v).Anchored && !inHalpernForm(v) {
			changes = changes.with(restartFlag.is(either[int]{word: "none"}))
		}
	}
	return applicable(s.merge(optFlag.of(v)).with(v, changes))
}
