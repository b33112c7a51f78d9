package main

import (
	"strings"
	"time"

	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
)

var methodName = codec[string]{func(text string) (string, error) {
	method, err := optim.ByName(text)
	return method.Traits().Name, err
}, strings.Clone}

func methodNames() []string {
	return each(optim.Methods(), func(m optim.Method) string { return m.Traits().Name })
}

func traits(v values) optim.Traits {
	method, _ := optim.ByName(optFlag.of(v))
	return method.Traits()
}

func twoCalls(v values) bool { return traits(v).Calls == 2 }

func inHalpernForm(v values) bool { return traits(v).Halpern && halpernFlag.of(v) }

func restartsWithAnchor(v values) bool {
	anchored := traits(v).Anchored || inHalpernForm(v)
	return anchored && restartFlag.in(v) && restartFlag.of(v).word != "none"
}

func newMethod(v values) optim.Method {
	method, _ := optim.ByName(optFlag.of(v), optim.WithStepMultiple(etaTimesFlag.of(v))) // the name has been parsed
	add := func(wanted bool, option optim.Option) {
		if wanted {
			method = method.With(option)
		}
	}
	eta, restart, average, rms := etaFlag.of(v).number, restartFlag.of(v), averageFlag.of(v), scaleFlag.of(v) == "rms"
	add(estimatorFlag.in(v), optim.WithEstimator(estimators[estimatorFlag.of(v)]))
	add(eta > 0, optim.WithStep(eta))
	add(relaxFlag.in(v), optim.WithRelaxation(relaxFlag.of(v)))
	add(restart.word == "adaptive", optim.WithAdaptiveRestart())
	add(restart.number > 0, optim.WithRestartEvery(restart.number))
	add(meanRestartFlag.of(v), optim.WithMeanRestart())
	add(halpernFlag.of(v), optim.WithHalpern())
	add(rms, optim.WithRMSScaling(rmsDecayFlag.of(v)))
	add(adaptFlag.of(v) && !rms, optim.WithAdaptiveStep())
	add(balanceFlag.of(v), optim.WithBalancing())
	add(average.word == "uniform", optim.WithUniformAverage())
	add(average.number > 0, optim.WithExponentialAverage(average.number))
	if betas := betasFlag.of(v); betas != nil {
		add(true, optim.WithBetas(betas[0], betas[1]))
	}
	return method
}

// trainOptions returns all of a run's options that its settings and its folder decide.
func trainOptions(v values, dir string) train.Options {
	return train.Options{
		Epochs: epochsFlag.of(v), Steps: stepsFlag.of(v), Stretch: stretchFlag.of(v), Calls: callsFlag.of(v), Passes: passesFlag.of(v),
		Tolerance: tolFlag.of(v).number, Decay: decayFlag.of(v), Finish: finishFlag.of(v),
		Seed: seed(v), SameBatch: sameBatchFlag.of(v), MeasureBatches: measureBatchesFlag.of(v), GapRadius: gapRadiusFlag.of(v),
		ColdStart: warmStartFlag.in(v) && !warmStartFlag.of(v),
		Tape:      engineFlag.of(v) == "tape", Threads: threadsFlag.of(v),
		CheckpointEvery: time.Duration(checkpointFlag.of(v) * float64(time.Second)),
		Title:           title(v),
		Config:          encode(storedIn(dir, v), runSettings().without(running), ""),
		Command:         "train -config config.yaml",
		Dir:             dir,
	}
}
