package main

import (
	"slices"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
)

// A setting is a flag, and a config key of the same name.
type setting struct {
	key      string
	argument string // in the help; none for a switch
	parse    parser
	fallback string // the value when no preset has one
	needs    need
	help     string
}

// A need says when a setting applies. The zero value always does.
type need struct {
	what  string
	holds func(values) bool
}

func (n need) met(v values) bool { return n.holds == nil || n.holds(v) }

type group struct {
	title    string
	settings []setting
}

func modelIs(what string, names ...string) need {
	return need{what, func(v values) bool { return v.is("model", names...) }}
}

func lossIs(what string, names ...string) need {
	return need{"-loss " + what, func(v values) bool { return v.is("loss", names...) }}
}

func methodTakes(what string, trait func(optim.Traits) bool) need {
	return need{what, func(v values) bool { return trait(traitsOf(v["opt"])) }}
}

func traitsOf(name string) optim.Traits {
	method, _ := optim.ByName(name)
	return method.Traits()
}

func methodName(text string) (string, error) {
	method, err := optim.ByName(text)
	return method.Traits().Name, err
}

var (
	always     need
	gan        = modelIs("-model gan", "gan")
	regression = modelIs("-model regression", "regression")
	exact      = need{"models with exact gradients", func(v values) bool { return !gan.met(v) }}
	finishing  = need{"-loss lad or quantile, and matrixgame", func(v values) bool {
		return v.is("model", "matrixgame") || regression.met(v) && v.is("loss", "lad", "quantile")
	}}
	tableFile   = need{"a table given to -data", func(v values) bool { return dataIsFile(v) && !isProblemFile(v["data"]) }}
	samplesFile = need{"a regression or GAN on a file", func(v values) bool { return v.is("model", "gan", "regression") && dataIsFile(v) }}
	sized       = need{"generated problems, malitsky and ouyang-xu", func(v values) bool {
		return v.is("model", "malitsky", "ouyang-xu") || v.is("model", "regression", "l1game", "matrixgame") && !dataIsFile(v)
	}}
)

var (
	problemGroup = group{"The problem", []setting{
		{"model", "NAME", choice("model", modelNames()...), "gan", always, "gan, regression, l1game, matrixgame, affine, or a test problem"},
		{"data", "FILE", anyText, "", modelIs("gan, regression, l1game, matrixgame and affine", "gan", "regression", "l1game", "matrixgame", "affine"), "ring, grid, a file, or - for standard input; default: the model's own"},
		{"dim", "N", whole(1, 1<<26), "", sized, "size of a generated problem"},
		{"loss", "NAME", choice("loss", slices.Concat(models.GANLosses(), models.RegressionLosses())...), "", modelIs("gan and regression", "gan", "regression"), "see train list"},
		{"l1", "λ", nonNegative, "0", modelIs("regression and l1game", "regression", "l1game"), "weight of the ℓ1 penalty of a regression or an l1game"},
		{"rows-maximize", "", boolean, "", modelIs("-model matrixgame", "matrixgame"), "a matrixgame's payoff is what the row player wins, not what it pays"},
		{"seed", "N", whole(0, 1<<52), "1", always, "of generated data, initial weights and minibatches"},
		{"dtype", "TYPE", choice("dtype", "float32", "float64"), "float64", always, "float32 or float64; default: float32 for a GAN"},
	}}
	methodGroup = group{"The method", []setting{
		{"opt", "NAME", methodName, "arg", always, "arg (default), og, rg, eg, feg, gda and more: see train list"},
		{"eta", "η", wordOr(positive, "auto"), "auto", always, "the step; default: chosen for you"},
		{"eta-times", "C", positive, "1", always, "multiplies that step"},
		{"rho", "ρ", anyNumber, "", always, "the problem's ρ, negative if it is not monotone"},
		{"relax", "α", properShare, "0.5", methodTakes("eg+, ceg+ and ogda+", func(t optim.Traits) bool { return t.Relaxation }), "α of eg+ and ceg+, γ of ogda+"},
		{"betas", "β1,β2", listOf(share, 2), "0.5,0.9", methodTakes("oadam and extraadam", func(t optim.Traits) bool { return t.Betas }), "decay rates of oadam and extraadam"},
		{"plain", "", boolean, "false", always, "the published rule: turn off the extras below"},
		{"restart", "WHEN", wordOr(whole(1, 1e12), "none", "adaptive"), "none", methodTakes("the anchored methods arg, feg and eag", func(t optim.Traits) bool { return t.Restarts }), "none, adaptive, or every N iterations"},
		{"scale", "HOW", choice("scaling", "none", "rms", "data"), "none", methodTakes("methods other than oadam and extraadam", func(t optim.Traits) bool { return t.Scaling }), "a step for each coordinate: none, rms, or data (from a game's matrix)"},
		{"rms-decay", "β", decayRate, "0.99", need{"-scale rms", func(v values) bool { return v["scale"] == "rms" && traitsOf(v["opt"]).Scaling }}, "of the running mean square under -scale rms"},
		{"adapt", "", boolean, "false", methodTakes("methods that do not adapt their own step", func(t optim.Traits) bool { return t.Adaptive }), "fit the step to the local slope of F"},
		{"balance", "", boolean, "false", exact, "balance the players' steps"},
		{"finish", "", boolean, "", finishing, "end lad, quantile or a game with huge entries by exact pivots; default: on, but off in compare"},
		{"decay", "SHARE", share, "0", always, "lower the step to 0 over this last share of the run"},
		{"average", "HOW", wordOr(decayRate, "none", "uniform"), "none", always, "report a mean of iterates: none, uniform, or a decay such as 0.999"},
	}}
	budgetGroup = group{"Budget and measuring", []setting{
		{"epochs", "N", whole(1, 1e12), "", always, "epochs to run"},
		{"calls", "N", whole(1, 1e12), "", always, "a budget of calls of F, in place of -epochs"},
		{"steps", "N", whole(1, 1e12), "100", always, "iterations an epoch"},
		{"tol", "R", wordOr(nonNegative, "auto"), "1e-06", always, "stop at the first epoch with a residual this small; 0: never; default: to suit the data (auto), or 1e-6; 0 for a GAN"},
		{"gap-radius", "D", nonNegative, "0", always, "also log the bound on the gap restricted to this radius"},
	}}
	ganGroup = group{"GAN", []setting{
		{"hidden", "N,N", listOf(whole(1, 1<<20), 0), "64,64", gan, "widths of the hidden layers of both networks"},
		{"latent", "N", whole(1, 1<<20), "2", gan, "size of the generator's input"},
		{"batch", "N", whole(2, 1<<24), "128", gan, "real samples in a call, and as many generated"},
		{"same-batch", "", boolean, "false", need{"two-call methods on a GAN", func(v values) bool { return gan.met(v) && traitsOf(v["opt"]).Calls == 2 }}, "one minibatch for both calls of a two-call method"},
		{"d-step", "C", positive, "1", gan, "multiplies the discriminator's step"},
		{"noise", "σ", nonNegative, "0", gan, "instance noise at the start, on standardised data"},
		{"noise-span", "SHARE", positive, "1", gan, "share of the run over which it falls to 0"},
		{"r1", "γ", nonNegative, "0", gan, "weight of the R1 penalty"},
		{"gp", "λ", positive, "0.1", lossIs("wgan-gp", "wgan-gp"), "weight of the gradient penalty of wgan-gp"},
		{"clip", "C", positive, "0.1", lossIs("wasserstein", "wasserstein"), "box on the discriminator's weights under wasserstein"},
		{"l1-generator", "λ", nonNegative, "0", gan, "ℓ1 penalty on the generator's weights"},
		{"l1-discriminator", "λ", nonNegative, "0", gan, "ℓ1 penalty on the discriminator's weights"},
		{"image", "HxW", pair("x", "28x28"), "", need{"a GAN on a file", func(v values) bool { return gan.met(v) && dataIsFile(v) }}, "treat each row of the file as an image"},
		{"measure-batches", "N", whole(1, 1e6), "8", gan, "fixed minibatches that the residual is measured on"},
	}}
	regressionGroup = group{"Regression", []setting{
		{"target", "NAME", anyText, "", regression, "the column to predict; default: the last"},
		{"tau", "τ", properShare, "", lossIs("quantile or cvar", "quantile", "cvar"), "the quantile (default 0.5), or the worst share of rows for cvar (0.1)"},
		{"delta", "δ", wordOr(positive, "auto"), "auto", lossIs("huber", "huber"), "where huber turns linear; default: 1.345 robust σ"},
		{"radius", "R", nonNegative, "1", lossIs("worstcase", "worstcase"), "spectral norm of the adversary's change under worstcase"},
		{"rows", "N", whole(1, 1<<26), "", need{"generated regression data", func(v values) bool { return regression.met(v) && !dataIsFile(v) }}, "rows of generated data"},
	}}
	fileGroup = group{"Reading tables", []setting{
		{"features", "A,B", listOf(anyText, 0), "", samplesFile, "the columns to use; default: all"},
		{"drop-incomplete", "", boolean, "false", samplesFile, "leave out rows with a missing value, and say how many"},
		{"header", "yes|no", choice("header", "yes", "no"), "", tableFile, "whether the first row names the columns; default: detected"},
		{"decimal", "MARK", choice("decimal mark", "point", "comma"), "", tableFile, "point or comma; default: detected"},
		{"encoding", "NAME", anyText, "", tableFile, "such as windows-1251; default: detected"},
	}}
	// The settings of runningGroup and shareGroup never change a result, and config.yaml leaves them out.
	runningGroup = group{"Running", []setting{
		{"config", "FILE", anyText, "", always, "YAML or JSON with any of these keys; flags beat it"},
		{"preset", "NAME", presetName, "", always, "start from a preset: see train list"},
		{"out", "DIR", anyText, "", always, "the run's folder; default: a new one under runs/"},
		{"resume", "DIR", anyText, "", always, "go on with the run in DIR; a larger budget extends it"},
		{"checkpoint-every", "SECONDS", numeric("from 0.001 to 1e6", func(x float64) bool { return x >= 1e-3 && x <= 1e6 }), "30", always, "time between checkpoints"},
		{"threads", "N", whole(1, 4096), "", always, "default: all cores"},
		{"quiet", "", boolean, "false", always, "log only warnings"},
		{"log-format", "FORMAT", choice("log format", "text", "json"), "text", always, "text or json"},
		{"version", "", boolean, "false", always, "print the version"},
	}}
	engineGroup = group{"", []setting{
		{"engine", "NAME", choice("engine", "fast", "tape"), "fast", always, "fast, or tape for Gorgonia's own machine"},
	}}
	compareGroup = group{"train compare, beside the flags of a run", []setting{
		{"opts", "A,B", listOf(methodName, 0), "arg,og,rg,eg,feg", always, "the methods; default: arg,og,rg,eg,feg"},
		{"seeds", "N", whole(1, 1e4), "3", always, "seeds to report, from -seed on; default 3"},
		{"etas", "η,η", listOf(positive, 0), "", always, "the steps that every method tries"},
		{"grid", "N", whole(1, 25), "3", always, "without -etas, try N steps around the default, a factor 2 apart; default 3"},
		{"tuning-seeds", "N", whole(1, 1e4), "2", gan, "further seeds on which a GAN's step is chosen; default 2"},
		{"every-eta", "", boolean, "false", always, "show each step, not only a method's best"},
	}}
	shareGroup = group{"", []setting{
		{"jobs", "N", whole(1, 4096), "", always, "runs at once; default: all cores"},
		{"shard", "I/N", pair("/", "0/4"), "", always, "run share I of N, from 0; a Slurm array sets it by itself"},
	}}
	fromSetting  = setting{"from", "DIR", anyText, "", always, "a run's folder"}
	countSetting = setting{"n", "N", whole(0, 1e12), "100", always, "samples to write; default 100"}
)

func settingsOf(groups ...group) (all []setting) {
	for _, g := range groups {
		all = append(all, g.settings...)
	}
	return all
}

var (
	// recorded settings define a run.
	recorded        = settingsOf(problemGroup, methodGroup, budgetGroup, ganGroup, regressionGroup, fileGroup, engineGroup)
	runSettings     = slices.Concat(recorded, runningGroup.settings)
	compareSettings = slices.Concat(runSettings, settingsOf(compareGroup, shareGroup))
)

func lookup(settings []setting, key string) (setting, bool) {
	i := slices.IndexFunc(settings, func(s setting) bool { return s.key == key })
	if i < 0 {
		return setting{}, false
	}
	return settings[i], true
}

func keysOf(settings []setting) (keys []string) {
	for _, s := range settings {
		keys = append(keys, s.key)
	}
	return keys
}

// pick returns some of the settings of a run.
func pick(keys ...string) []setting {
	return slices.DeleteFunc(slices.Clone(runSettings), func(s setting) bool { return !slices.Contains(keys, s.key) })
}
