package main

import (
	"time"

	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
)

func newMethod(v values) (optim.Method, error) {
	var options []optim.Option
	add := func(wanted bool, option optim.Option) {
		if wanted {
			options = append(options, option)
		}
	}
	add(v.number("eta") > 0, optim.WithStep(v.number("eta")))
	add(true, optim.WithStepMultiple(v.number("eta-times")))
	add(v.has("relax"), optim.WithRelaxation(v.number("relax")))
	add(v["restart"] == "adaptive", optim.WithAdaptiveRestart())
	add(v.count("restart") > 0, optim.WithRestartEvery(v.count("restart")))
	add(v["scale"] == "rms", optim.WithRMSScaling(v.number("rms-decay")))
	add(v.on("adapt") && v["scale"] != "rms", optim.WithAdaptiveStep())
	add(v.on("balance"), optim.WithBalancing())
	add(v["average"] == "uniform", optim.WithUniformAverage())
	add(v.number("average") > 0, optim.WithExponentialAverage(v.number("average")))
	if betas := numbers[float64](v.list("betas")); betas != nil {
		add(true, optim.WithBetas(betas[0], betas[1]))
	}
	return optim.ByName(v["opt"], options...)
}

// trainOptions returns all of a run's options that its settings decide.
func trainOptions(v values) train.Options {
	return train.Options{
		Epochs: v.count("epochs"), Steps: v.count("steps"), Calls: v.count("calls"), Tolerance: v.number("tol"), Decay: v.number("decay"), Finish: v.on("finish"),
		Seed: v.seed(), SameBatch: v.on("same-batch"), MeasureBatches: v.count("measure-batches"), GapRadius: v.number("gap-radius"),
		Tape: v["engine"] == "tape", Threads: v.count("threads"),
		CheckpointEvery: time.Duration(v.number("checkpoint-every") * float64(time.Second)),
		Config:          encode(v, recorded, ""),
	}
}
