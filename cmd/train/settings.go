package main

import (
	"slices"

	"gorgonia.org/tensor"
)

var (
	modelFlag = define("model", "NAME", choiceOf("model", modelNames), "gan, gaussian-gan, regression, l1game, matrixgame, affine, auc, bilinear-sum, or a test problem").
			only("runs without -suite", outsideSuite)
	dataFlag  = define("data", "FILE", anyText, "a file, or - for standard input; for gan also ring, grid or a folder of pictures; a run without it generates its data, except for affine")
	dimFlag   = define("dim", "N", whole(1, 1<<26), "size of a generated problem").only("generated problems, malitsky and ouyang-xu", nil)
	lossFlag  = define("loss", "NAME", anyName, "the loss: see train list")
	l1Flag    = define("l1", "λ", nonNegative, "weight of the ℓ1 (lasso) penalty of regression, auc or l1game").or(0)
	seedFlag  = define("seed", "N", whole(0, 1<<52), "random seed of generated data, initial weights, minibatches and samples").or(1)
	dtypeFlag = define("dtype", "TYPE", choice("dtype", "float32", "float64"), "float32 or float64").or("float64")

	optFlag      = define("opt", "NAME", methodName, "the optimizer: arg, og, rg, eg, feg, gda and more: see train list").or("arg")
	etaFlag      = define("eta", "η", wordOr(positive, "auto"), "the step size, or learning rate; auto chooses it for you").alias("lr").or(auto)
	etaTimesFlag = define("eta-times", "C", positive, "multiplies the step size").or(1)
	rhoFlag      = define("rho", "ρ", anyNumber, "the problem's ρ, which is negative if it is not monotone").otherwise("the problem's own, or 0")
	relaxFlag    = define("relax", "α", properShare, "the relaxation: α of eg+ and ceg+, γ of ogda+").or(0.5).
			only("eg+, ceg+ and ogda+", func(v values) bool { return traits(v).Relaxation })
	betasFlag = define("betas", "β1,β2", listOf(share, 2), "decay rates of the moving averages of oadam and extraadam").or([]float64{0.5, 0.9}).
			only("oadam and extraadam", func(v values) bool { return traits(v).Betas })
	plainFlag   = define("plain", "", boolean, "run the published rule: turn off the extras, which are the flags from -restart to -average, and -d-step").or(false)
	restartFlag = define("restart", "WHEN", wordOr(whole(1, 1e12), "none", "adaptive"), "when to restart the method: none, adaptive, or a number of iterations").extra(either[int]{word: "none"}).
			only("methods other than gda, oadam and extraadam", func(v values) bool { return traits(v).Restarts })
	meanRestartFlag = define("mean-restart", "", boolean, "restart an anchored method from the mean of its restart cycle, as methods with no anchor do").extra(false).
			only("anchored methods that restart", restartsWithAnchor)
	halpernFlag = define("halpern", "", boolean, "use the reflected Halpern form of pdhg").extra(false).
			only("pdhg", func(v values) bool { return traits(v).Halpern })
	scaleFlag = define("scale", "HOW", choice("scaling", "none", "rms", "data"), "diagonal preconditioning: none, rms (as in RMSProp), or data (from a game's matrix)").extra("none").
			only("methods other than oadam and extraadam", func(v values) bool { return traits(v).Scaling })
	rmsDecayFlag = define("rms-decay", "β", decayRate, "decay rate of the moving average of squared gradients under -scale rms").or(0.99).
			only("-scale rms", func(v values) bool { return scaleFlag.of(v) == "rms" && traits(v).Scaling })
	adaptFlag = define("adapt", "", boolean, "adapt the step size to the local slope of the gradient field, and undo an iteration that overshoots").extra(false).
			only("methods that do not adapt their own step size", func(v values) bool { return traits(v).Adaptive })
	balanceFlag = define("balance", "", boolean, "give each player and parameter a step size of its own").extra(false).
			only("models with exact gradients", func(v values) bool { return !noisy(v) })
	finishFlag = define("finish", "", boolean, "crossover: end lad, quantile, a wide lasso, matrixgame or l1game exactly").extra(false).
			only("-loss lad or quantile, -loss squared with -l1, matrixgame and l1game", nil)
	warmStartFlag = define("warm-start", "", boolean, "start a regression from a rough fit by reweighted least squares").extra(false).or(true).
			only("regression and the monotone suite", nil)
	decayFlag   = define("decay", "SHARE", share, "lower the step size linearly to 0 over this last share of the run").extra(0)
	averageFlag = define("average", "HOW", wordOr(decayRate, "none", "uniform"), "report an average of the iterates: none, uniform, or the decay rate of an exponential moving average, such as 0.999").extra(either[float64]{word: "none"})

	epochsFlag  = define("epochs", "N", whole(1, 1e12), "epochs to run, in place of -calls; the run is measured and logged after each")
	callsFlag   = define("calls", "N", whole(1, 1e12), "a budget of calls (gradient evaluations), in place of -epochs")
	stepsFlag   = define("steps", "N", whole(1, 1e12), "iterations in an epoch").or(100).otherwise("those of a pass, and at least 100")
	stretchFlag = define("stretch", "N", whole(0, 1e12), "lengthen the epochs by -steps after every N of them; 0 means never").otherwise("0")
	tolFlag     = define("tol", "R", wordOr(nonNegative, "auto"),
		"early stopping: end at the first epoch with a residual this small; 0 means never, and auto suits the model and its data").or(either[float64]{number: 1e-6})
	gapRadiusFlag = define("gap-radius", "D", nonNegative, "also log a bound on the gap restricted to this radius; 0 means not to").or(0)

	configFlag     = define("config", "FILE", anyText, "a YAML or JSON file with any of these flags as keys; flags override it")
	presetFlag     = define("preset", "NAME", choiceOf("preset", presetNames), "start from a preset: see train list")
	outFlag        = define("out", "DIR", anyText, "the run's folder").otherwise("a new one under runs/")
	resumeFlag     = define("resume", "DIR", anyText, "resume the run in DIR from its checkpoint; a larger budget extends it")
	checkpointFlag = define("checkpoint-every", "SECONDS", numeric[float64]("from 0.001 to 1e6", func(x float64) bool { return x >= 1e-3 && x <= 1e6 }), "time between checkpoints").or(30)
	threadsFlag    = define("threads", "N", whole(1, 4096), "threads to compute on").otherwise("all cores")
	quietFlag      = define("quiet", "", boolean, "log only warnings").or(false)
	logFormatFlag  = define("log-format", "FORMAT", choice("log format", "text", "json"), "text or json").or("text")
	versionFlag    = define("version", "", boolean, "print the version").or(false)
	engineFlag     = define("engine", "NAME", choice("engine", "fast", "tape"), "fast, or tape for Gorgonia's own machine").or("fast")

	optsFlag        = define("opts", "A,B", listOf(methodName, 0), "the methods to compare").or([]string{"arg", "og", "rg", "eg", "feg"})
	seedsFlag       = define("seeds", "N", whole(1, 1e4), "number of seeds to report, from -seed on").or(3)
	etasFlag        = define("etas", "η,η", listOf(positive, 0), "the step sizes that every method tries")
	gridFlag        = define("grid", "N", whole(1, 25), "without -etas, try N step sizes around each method's own, a factor of 2 apart").or(3)
	tuningSeedsFlag = define("tuning-seeds", "N", whole(1, 1e4), "number of further seeds on which a step size for minibatches is chosen").or(2).only("models on minibatches", nil)
	everyEtaFlag    = define("every-eta", "", boolean, "show each step size, not only a method's best").or(false).only("comparisons without -suite", outsideSuite)
	jobsFlag        = define("jobs", "N", whole(1, 4096), "number of runs at once").otherwise("one for each core")
	shardFlag       = define("shard", "I/N", pair("/", "0/4"), "do only share I of N of the runs, counting from 0; a Slurm job array sets it by itself, and 0/1 means the whole sweep")
)

// Those of running and sharing never change a result, and config.yaml leaves them out.
var (
	running   = listed(configFlag, presetFlag, outFlag, resumeFlag, checkpointFlag, threadsFlag, quietFlag, logFormatFlag, versionFlag)
	comparing = listed(optsFlag, estimatorsFlag, seedsFlag, etasFlag, gridFlag, tuningSeedsFlag, everyEtaFlag)
	sharing   = listed(jobsFlag, shardFlag)
)

type group struct {
	title string
	settings
}

// groups lists every setting, in the order of the help and of config.yaml.
func groups() []group { return groupsAround(modelGroups()...) }

func modelGroups() []group { return each(allModels, func(m model) group { return m.own }) }

// groupsAround puts the groups of the models' settings in their place among the others.
func groupsAround(ofModels ...group) []group {
	return slices.Concat([]group{
		{"The problem", listed(modelFlag, suiteFlag, problemFlag, dataFlag, dimFlag, lossFlag, l1Flag, seedFlag, dtypeFlag)},
		{"The method", listed(optFlag, etaFlag, etaTimesFlag, rhoFlag, relaxFlag, betasFlag,
			plainFlag, restartFlag, estimatorFlag, meanRestartFlag, halpernFlag, scaleFlag, rmsDecayFlag, adaptFlag, balanceFlag, finishFlag, warmStartFlag, decayFlag, averageFlag)},
		{"Budget and measuring", listed(epochsFlag, callsFlag, passesFlag, stepsFlag, stretchFlag, tolFlag, gapRadiusFlag)},
	}, ofModels, []group{
		{"Reading tables", slices.Concat(choosingColumns, reading, listed(rowLabelsFlag, marginsFlag, verbatimFlag, tableRulesFlag))},
		{"Running", append(slices.Clip(running), engineFlag.setting)},
		{"train compare, in addition to the flags of a run", slices.Concat(comparing, sharing)},
	})
}

func settingsOf(groups []group) settings {
	return slices.Concat(each(groups, func(g group) settings { return g.settings })...)
}

func allSettings() settings { return settingsOf(groups()) }

func runSettings() settings { return allSettings().without(comparing).without(sharing) }

func seed(v values) uint64 { return uint64(seedFlag.of(v)) }

func dtype(v values) tensor.Dtype {
	if dtypeFlag.of(v) == "float32" {
		return tensor.Float32
	}
	return tensor.Float64
}
